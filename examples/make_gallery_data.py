"""Write the gallery's inputs that are derived: a membership table and a graph file.

The karate club is W. W. Zachary's (1977), as networkx ships it. The files on the towns, the
metal and the institutes are invented.
"""

from math import isqrt
from pathlib import Path

import networkx as nx

HERE = Path(__file__).parent
SETS = {
    "Even": lambda n: n % 2 == 0,
    "Multiple of 3": lambda n: n % 3 == 0,
    "Multiple of 5": lambda n: n % 5 == 0,
    "Square": lambda n: isqrt(n) ** 2 == n,
}

rows = [["number", *SETS], *([n, *(int(has(n)) for has in SETS.values())] for n in range(1, 61))]
(HERE / "numbers.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))

club, graph = nx.karate_club_graph(), nx.Graph()
for member, side in sorted(club.nodes(data="club"), key=lambda pair: pair[1]):
    graph.add_node(member + 1, color="#0077bb" if side == "Mr. Hi" else "#eeaa44")
graph.add_edges_from((a + 1, b + 1, {"weight": n}) for a, b, n in club.edges(data="weight"))
nx.write_gml(graph, HERE / "karate.gml")
