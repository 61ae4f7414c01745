"""Derive les_miserables.json and les_miserables.csv from the graph that networkx ships.

The data is D. E. Knuth's, from The Stanford GraphBase (1993): how often two characters of Victor
Hugo's novel appear in the same chapter. The table has all pairs. In the instance file the ten
heaviest characters are the bars, in networkx's order, and each one's co-occurrences with all other
characters are its unlinked block.
"""

from pathlib import Path

import networkx as nx

import lbc

graph = nx.les_miserables_graph()
rows = [f"{a},{b},{weight}\n" for a, b, weight in graph.edges(data="weight")]
Path(__file__).with_name("les_miserables.csv").write_text("source,target,weight\n" + "".join(rows))

totals = dict(graph.degree(weight="weight"))
heaviest = sorted(graph, key=totals.get, reverse=True)[:10]
names = [name for name in graph if name in heaviest]
links = [
    lbc.Link((a, b), (weight, weight))
    for a, b, weight in graph.edges(data="weight")
    if a in names and b in names
]
shared = {name: sum(link.weights[0] for link in links if name in link.bars) for name in names}
bars = [lbc.Bar(name, (totals[name] - shared[name],)) for name in names]
title = "Co-occurrences in Les Misérables (data: D. E. Knuth)"
lbc.Instance(bars, links, title=title).save(Path(__file__).with_name("les_miserables.json"))
