"""Strongly connected components, by Tarjan's algorithm without recursion.

See Robert Tarjan, *Depth-First Search and Linear Graph Algorithms*, 1972.

networkx and SciPy have this, but importing either takes longer than most whole solves, and
neither promises the order of the components, which is what settles the variables.
"""

import numpy as np

from lbc_models.basics.arrays import offsets
from lbc_models.basics.numbers import Array


def strong_components(count: int, tail: Array, head: Array) -> Array:
    """Number the components so that no arc leads to one with a higher number."""
    start = offsets(np.bincount(tail, minlength=count)).tolist()
    heads = head[tail.argsort(kind="stable")].tolist()
    next_arc = start[:-1]
    found, low, component = [0] * count, [0] * count, [-1] * count
    pending: list[int] = []
    visited = components = 0
    for root in range(count):
        path = [] if found[root] else [root]
        while path:
            node = path[-1]
            if not found[node]:
                visited += 1
                found[node] = low[node] = visited
                pending.append(node)
            for arc in range(next_arc[node], start[node + 1]):
                other = heads[arc]
                if not found[other]:
                    # The arc is read again on the way back, for what the other node reached.
                    next_arc[node] = arc
                    path.append(other)
                    break
                if component[other] < 0 and low[other] < low[node]:
                    low[node] = low[other]
            else:
                path.pop()
                if low[node] == found[node]:
                    while component[node] < 0:
                        component[pending.pop()] = components
                    components += 1
    return np.array(component, dtype=np.int64)
