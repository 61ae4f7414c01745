"""Shortest paths in a bar's stacking graph: its best reply, and the arcs that it can do without."""

from collections.abc import Callable

import numpy as np

from lbc_models.models.stacking_graph import StackingGraph
from lbc_models.problem.geometry import Geometry
from lbc_models.problem.numbers import Array
from lbc_models.problem.objective import Objective

#: Pairs of centres that one comparison may hold.
MOST_PAIRS = 2_000_000


class BarPaths:
    """The stackings that are still open to one bar, and the one that it has."""

    def __init__(
        self, geometry: Geometry, objective: Objective, bar: int, stack: list[int]
    ) -> None:
        self._geometry, self._objective = geometry, objective
        self._set_graph(StackingGraph.of(geometry, bar))
        self.path = self.graph.path(stack, geometry)

    def _set_graph(self, graph: StackingGraph) -> None:
        self.graph, self._layers = graph, graph.layers()
        #: For each linked block: its arcs, its possible centres, and each arc's index in those.
        self._placements = {}
        for block in np.unique(graph.block[self._geometry.link[graph.block] >= 0]).tolist():
            arcs = (graph.block == block).nonzero()[0]
            self._placements[block] = arcs, *np.unique(graph.centre[arcs], return_inverse=True)

    @property
    def is_settled(self) -> bool:
        """Whether only the current stacking is left."""
        return len(self.graph.block) == len(self.path)

    def centres(self) -> dict[int, Array]:
        """The centres that each linked block can still take, rising."""
        return {block: centres for block, (_, centres, _) in self._placements.items()}

    def _distances(self, cost: Array, backward: bool = False) -> Array:
        graph = self.graph
        start, end = (graph.head, graph.tail) if backward else (graph.tail, graph.head)
        far = 4 * self._objective.ceiling(self._geometry)
        distance = np.full(len(graph.down_sets), far, dtype=cost.dtype)
        distance[-1 if backward else 0] = 0
        for layer in self._layers[:: -1 if backward else 1]:
            np.minimum.at(distance, end[layer], distance[start[layer]] + cost[layer])
        return distance

    def _arc_costs(self, cost: Callable[[int, Array], Array]) -> Array:
        costs: Array = np.zeros(len(self.graph.block), dtype=self._objective.dtype(self._geometry))
        for block, (arcs, centres, index) in self._placements.items():
            costs[arcs] = cost(block, centres)[index]
        return costs

    def reply(self, centre: Array) -> bool:
        """Take the best stacking for the other bars' centres. Returns whether it is cheaper."""
        g, graph = self._geometry, self.graph
        cost = self._arc_costs(
            lambda block, y: self._objective.block_cost(g, block, y, centre[g.partner[block]])
        )
        to_sink = self._distances(cost, backward=True)
        if to_sink[0] >= cost[self.path].sum():
            return False
        on_shortest, node = to_sink[graph.tail] == cost + to_sink[graph.head], 0
        for i, layer in enumerate(self._layers):
            self.path[i] = layer.start + (on_shortest[layer] & (graph.tail[layer] == node)).argmax()
            node = graph.head[self.path[i]]
        return True

    def prune(self, centre: Array, partner_centres: Callable[[int, Array], Array]) -> bool:
        """Drop the arcs whose every path is no better than the current one, whatever others do.

        Each block is compared with its current place for the partner's centre that favours the
        move most. Returns whether an arc was dropped.
        """
        g, graph, block_cost = self._geometry, self.graph, self._objective.block_cost

        def best_change(block: int, y: Array) -> Array:
            others = partner_centres(block, y)
            changes = [
                block_cost(g, block, y[:, None], part) - block_cost(g, block, centre[[block]], part)
                for part in np.array_split(others, 1 + len(y) * len(others) // MOST_PAIRS)
            ]
            return np.min([change.min(axis=1) for change in changes], axis=0)

        change = self._arc_costs(best_change)
        ahead, behind = self._distances(change), self._distances(change, backward=True)
        keep = ahead[graph.tail] + change + behind[graph.head] < 0
        keep[self.path] = True
        if keep.all():
            return False
        self.path = (keep.cumsum() - 1)[self.path]
        self._set_graph(graph.keep(keep))
        return True
