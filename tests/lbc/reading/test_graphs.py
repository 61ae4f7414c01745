import json

import networkx as nx
import pytest

import lbc
from lbc import Bar, Link

LINKS = (Link(("Ann", "李"), (2.5, 2.5)), Link(("李", "Bo"), (1, 1)))
EXPECTED = lbc.Instance([Bar("Ann", (3,)), Bar("李"), Bar("Bo"), Bar("alone")], LINKS)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.parametrize("ending", ["graphml", "gexf", "gml", "json"])
def test_what_networkx_writes(tmp_path, kind, ending):
    graph = kind()
    graph.add_nodes_from(["Ann", "李", "Bo", "alone"])
    graph.add_weighted_edges_from([("Ann", "李", 2.5), ("Ann", "Ann", 3.0)])
    graph.add_edge("李", "Bo")
    path = tmp_path / "graph.txt"
    if ending == "json":
        path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    else:
        getattr(nx, f"write_{ending}")(graph, path)
    assert lbc.read(path) == lbc.read(path.rename(path.with_suffix(f".{ending}"))) == EXPECTED


def test_d3_links_go_by_index_and_a_nodes_value_is_not_guessed(write):
    nodes = [
        {"name": "Ann", "unlinked": 3},
        {"name": "李", "value": 9},
        {"name": "Bo"},
        {"name": "alone"},
    ]
    links = [{"source": 0, "target": 1, "value": 2.5}, {"source": 1, "target": 2, "value": 1}]
    path = write(json.dumps({"nodes": nodes, "links": links}), "d3.json")
    assert lbc.read(path) == EXPECTED
    assert lbc.read(path, unlinked="value").bars[1].unlinked == (9,)


def test_integer_ids_are_not_indexes_and_another_attribute_can_be_the_weight(write):
    edges = [{"source": 1, "target": 2, "km": 7}]
    path = write(json.dumps({"nodes": [{"id": 2}, {"id": 1}, {"id": 0}], "edges": edges}), "g.json")
    assert "--weight chooses among 'km'" in lbc.read(path).notes[0]
    assert lbc.read(path, weight="km").links == (Link(("1", "2"), (7, 7)),)


@pytest.mark.parametrize(
    "body",
    [
        "*arcs\r\n1 1 3\r\n1 2 2.5\r\n% why not\r\n2 3 c Blue\r\n",
        "*Matrix\n3 2.5 0 0\n2.5 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "*Edges\n1 1 3\n1 2 2.5\n*Edgeslist\n2 3\n",
    ],
)
def test_pajek(write, body):
    head = '\ufeff% made up\r\n*Vertices 4\r\n1 "Ann" 0.1 0.2\r\n2 "李"\r\n3 Bo\r\n4 "alone"\r\n'
    assert lbc.read(write(head + body, "graph.net")) == EXPECTED


def test_graphml_defaults_and_repeated_gml_edges(write):
    graphml = (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="w" for="edge" '
        'attr.name="weight" attr.type="int"><default>4</default></key><graph '
        'edgedefault="undirected"><node id="a"/><node id="b"/><edge source="a" target="b"/>'
        "</graph></graphml>"
    )
    assert lbc.read(write(graphml, "g.graphml")).links[0].weights == (4, 4)
    gml = "graph [ node [ id 1 ] node [ id 2 ] " + "edge [ source 1 target 2 value 2e1 ] " * 2 + "]"
    assert lbc.read(write(gml, "g.gml")).links[0].weights == (40, 40)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "a.json",
            '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}',
            r"links\[0\]: unknown bar 'b'",
        ),
        ("a.json", '{"bars": [{"id": "a", "id": "b"}]}', "key 'id' twice"),
        ("a.json", '{"bars": [{"id": "a", "unlinked": 1e999999}]}', "limit of 100 digits"),
        (
            "a.json",
            '{"bars": [{"id": "a", "unlinked": ' + "9" * 9000 + "}]}",
            "limit of 100 digits",
        ),
        ("a.json", "[" * 100_000, "nested"),
        ("a.gml", "graph [ " + "a [ " * 5000, "nested"),
        ("a.gexf", "<gexf>" + "<a>" * 5000, "nested"),
        ("a.gexf", "<gexf><graph>", "broken XML.*line 1"),
        ("a.gexf", "<svg/>", "neither GraphML nor GEXF"),
        (
            "a.graphml",
            '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>',
            "entity",
        ),
        ("a.net", "*Vertices 2\n*Arcs\n1 2 heavy\n", "line 3: expected a number"),
        ("a.net", "*Vertices 2\n*Arcs\n1 3 1\n", "line 3: unknown vertex '3'"),
        ("a.net", "*Vertices 99999999999\n", "at most 5,000,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_graph_file_is_refused_clearly(write, name, content, message):
    with pytest.raises(lbc.InputError, match=f"{name}: .*{message}"):
        lbc.read(write(content, name))
