"""A nice tree decomposition of width at most 2, for an outerplanar graph."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from typing import Literal, NamedTuple

from lbc_models.errors import SolverError


class Node(NamedTuple):
    """A node, with its bag in increasing order and the bar that it introduces or forgets."""

    kind: Literal["leaf", "introduce", "forget", "join"]
    bag: tuple[int, ...]
    children: tuple[int, ...] = ()
    bar: int = -1


def nice_decomposition(edges: Iterable[tuple[int, int]], weight: dict[int, int]) -> list[Node]:
    """The nodes for a connected graph, children first. The last is the root, with an empty bag.

    A graph of treewidth 2 always has a vertex with at most two neighbours, and removing it while
    joining those neighbours keeps the treewidth. The vertex and its neighbours make a bag. Of
    the vertices that qualify, the one whose bag has the least product of weights goes first.
    """
    neighbours: dict[int, set[int]] = defaultdict(set)
    for a, b in edges:
        neighbours[a].add(b)
        neighbours[b].add(a)

    def entry(bar: int) -> tuple[int, int]:
        size = weight[bar]
        for other in neighbours[bar]:
            size *= weight[other]
        return size, bar

    nodes: list[Node] = []
    # Subtrees that wait for the first of their bag's bars to be removed.
    waiting: dict[int, set[int]] = defaultdict(set)
    ready = [entry(bar) for bar in neighbours if len(neighbours[bar]) <= 2]
    heapify(ready)
    while ready:
        size, bar = heappop(ready)
        if bar not in neighbours or entry(bar)[0] != size:
            continue
        others = neighbours.pop(bar)
        subtrees = sorted(waiting.pop(bar, ()))
        for subtree in subtrees:
            for other in nodes[subtree].bag:
                waiting[other].discard(subtree)
        top = _bag_above(nodes, subtrees, {bar, *others})
        nodes.append(Node("forget", tuple(sorted(others)), (top,), bar))
        for other in others:
            waiting[other].add(len(nodes) - 1)
            neighbours[other] |= others - {other}
            neighbours[other].remove(bar)
            if len(neighbours[other]) <= 2:
                heappush(ready, entry(other))
    if neighbours:
        raise SolverError("the dependent links are not outerplanar, against the paper's lemma")
    return nodes


def _bag_above(nodes: list[Node], subtrees: list[int], bag: set[int]) -> int:
    """Introduce bars above each subtree until it has the whole bag, and join them all."""
    if not subtrees:
        nodes.append(Node("leaf", ()))
        subtrees = [len(nodes) - 1]
    joined = -1
    for top in subtrees:
        for bar in sorted(bag.difference(nodes[top].bag)):
            nodes.append(Node("introduce", tuple(sorted((*nodes[top].bag, bar))), (top,), bar))
            top = len(nodes) - 1
        if joined >= 0:
            nodes.append(Node("join", nodes[top].bag, (joined, top)))
            top = len(nodes) - 1
        joined = top
    return joined
