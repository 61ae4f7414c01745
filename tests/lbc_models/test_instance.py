import json
import pickle
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lbc
from lbc import Bar, Instance, Link
from tests.support import small, varied

BARS = [{"id": "A"}, {"id": "B"}]


def link(**fields):
    return {"bars": BARS, "links": [{"bars": ["A", "B"], "weight": 1} | fields]}


def pairs(instance):
    return [(*item.bars, *item.weights) for item in instance.links]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (link(bars=["A", "C"]), r"links\[0\].bars: unknown bar 'C'"),
        (link(bars=["A", "A"]), "two or more different bars"),
        (link(bars=["A"]), "two or more different bars"),
        (link(bars="AB"), r"links\[0\].bars: expected a list"),
        (link(weight=-1), r"links\[0\].weight: -1 is negative"),
        (link(weight=0), "must be positive"),
        (link(weight=float("nan")), "not a finite number"),
        (link(weight=float("inf")), "not a finite number"),
        (link(weight=True), "expected a number"),
        (link(weight="heavy"), "expected a number"),
        (link(weight=None), "expected a number"),
        (link(weight=[1, 2, 3]), "3 weights for 2 bars"),
        (link(weight=Decimal("1e999999")), "limit of 100 digits"),
        (link(weight=Decimal("1e-999999")), "limit of 100 digits"),
        (link(weight=10**5000), "limit of 100 digits"),
        (link(directed="yes"), "expected true or false"),
        ({"bars": BARS, "links": [{"bars": ["A", "B"]}]}, "'weight' is missing"),
        ({"bars": [*BARS, {"id": "A"}]}, r"bars\[2\].id: duplicate id 'A'"),
        ({"bars": [{"id": "A", "unlinked": [1, 0]}]}, r"bars\[0\].unlinked\[1\]"),
        ({"bars": ["A"]}, r"bars\[0\]: expected an object"),
        ({"bars": []}, "at least one bar"),
        ({"bars": BARS, "version": 4}, "upgrade lbc"),
        ({"bars": BARS, "format": "other"}, "expected 'lbc-instance'"),
        ({"bars": BARS, "rules": {"unlinked": "top"}}, "rules.unlinked must be one of"),
        ({"bars": BARS, "rules": {"paralel": "free"}}, "unknown 'paralel'"),
        ([], "expected an lbc-instance object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_instances_name_the_cause_and_place(document, message):
    with pytest.raises(lbc.InputError, match=message):
        Instance.from_dict(document)


def test_a_misspelt_key_is_not_dropped_in_silence():
    with pytest.warns(lbc.DataWarning, match=r"'unlinkd' \(bars\[0\]\)"):
        Instance.from_dict({"bars": [{"id": "A", "unlinkd": 3}]})


def test_instances_survive_every_round_trip():
    for instance in [i for i, _ in small()] + [varied(seed) for seed in range(20)]:
        assert Instance.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance
        assert Instance.from_dict(json.loads(instance.to_json())) == instance
        assert Instance(instance.bars, instance.links, instance.rules) == instance
        assert pickle.loads(pickle.dumps(instance)) == instance


def test_long_numbers_keep_every_digit(tmp_path):
    weight = Decimal("0.1234567890123456789012345678901234567891")
    instance = Instance.from_dict(link(weight=[weight, 10**30 + 1]))
    instance.save(tmp_path / "long.json")
    for copy in (lbc.read(tmp_path / "long.json"), Instance.from_dict(instance.to_dict())):
        assert copy.links[0].weights == (weight, 10**30 + 1)


def test_a_float_means_its_shortest_decimal():
    instance = Instance.from_edges([("A", "B", 0.1), ("A", "B", np.float32(0.2))])
    assert instance.links[0].weights == (0.3, 0.3)


def test_instances_and_layouts_are_immutable():
    instance = Instance([Bar("A"), Bar("B")], [Link(("A", "B"), (1, 2))])
    for owner, name in (
        (instance, "bars"),
        (instance.bars[0], "id"),
        (lbc.Layout(instance), "bends"),
    ):
        with pytest.raises(AttributeError):
            setattr(owner, name, ())
    instance.to_dict()["bars"].clear()
    assert len(instance.to_dict()["bars"]) == 2


TWO_WAY = [("A", "B", 2), ("B", "A", 3), ("B", "C", 4)]


@pytest.mark.parametrize(
    ("edges", "options", "expected"),
    [
        (TWO_WAY, {}, [("A", "B", 5, 5), ("B", "C", 4, 4)]),
        ([("A", "B", 2), ("B", "A", 2), ("C", "B", 4)], {}, [("A", "B", 2, 2), ("C", "B", 4, 4)]),
        ([("A", "B", 2), ("B", "A", 2)], {"both_ways": "sum"}, [("A", "B", 4, 4)]),
        ([("A", "B", 1), ("A", "B", 1), ("B", "A", 2)], {}, [("A", "B", 2, 2)]),
        (TWO_WAY, {"both_ways": "ends"}, [("A", "B", 2, 3)]),
        (TWO_WAY, {"both_ways": "arrows"}, [("A", "B", 2, 2), ("B", "A", 3, 3), ("B", "C", 4, 4)]),
        ([("A", "B", 1), ("A", "B", 2)], {"repeats": "keep"}, [("A", "B", 1, 1), ("A", "B", 2, 2)]),
        ([("A", "B", 0), ("B", "C")], {}, [("B", "C", 1, 1)]),
    ],
)
def test_directions_and_repeats(edges, options, expected):
    instance = Instance.from_edges(edges, **options)
    assert pairs(instance) == expected
    assert all(item.directed == (options.get("both_ways") == "arrows") for item in instance.links)


def test_the_choice_about_directions_is_noted():
    assert "summed the directions" in Instance.from_edges(TWO_WAY).notes[0]
    assert "counted each once" in Instance.from_edges([("A", "B"), ("B", "A")]).notes[0]


def test_what_is_sent_one_way_stays_in_the_senders_total():
    instance = Instance.from_edges(TWO_WAY, both_ways="ends")
    assert [bar.unlinked for bar in instance.bars] == [(), (4,), ()]
    assert "sender's unlinked block" in instance.notes[0]


def test_unequal_directions_cannot_count_once():
    with pytest.raises(lbc.InputError, match="'A' and 'B' cannot count once"):
        Instance.from_edges(TWO_WAY, both_ways="once")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_every_kind_of_networkx_graph(kind):
    graph = kind()
    graph.add_node(2**40, weight=3, value=99, color="red")
    graph.add_node("alone")
    graph.add_weighted_edges_from([(2**40, (1, 2), 2.5), (2**40, 2**40, 1)])
    graph.add_edge((1, 2), 7)
    instance = Instance.from_networkx(graph)
    assert instance.bars == (
        Bar(str(2**40), (4,), color="red"),
        *map(Bar, ("alone", "(1, 2)", "7")),
    )
    assert pairs(instance) == [(str(2**40), "(1, 2)", 2.5, 2.5), ("(1, 2)", "7", 1, 1)]


def test_nodes_that_read_the_same_are_refused():
    with pytest.raises(lbc.InputError, match="duplicate id '1'"):
        Instance.from_networkx(nx.Graph([(1, "1")]))


def test_frames_keep_integer_names_beside_float_weights():
    frame = pd.DataFrame({"Value": [0.5, 2.0], "To": [2**33, 3], "From": [1, 1]})
    assert pairs(Instance.from_edges(frame)) == [("1", str(2**33), 0.5, 0.5), ("1", "3", 2, 2)]
    frame.columns = ["w", "b", "a"]
    assert pairs(Instance.from_edges(frame, source="a", target="b"))[1] == ("1", "3", 2, 2)
    frame.loc[1, "w"] = np.nan
    with pytest.raises(lbc.InputError, match="row 1"):
        Instance.from_edges(frame, source="a", target="b")


def test_matrices_are_matched_by_label():
    frame = pd.DataFrame([[2, 1, np.nan], [0, 2, 5]], index=["A", "B"], columns=["B", "A", "C"])
    instance = Instance.from_matrix(frame)
    assert instance.bars == (Bar("A", (1,)), Bar("B"), Bar("C"))
    assert pairs(instance) == [("A", "B", 2, 2), ("B", "C", 5, 5)]
    assert pairs(Instance.from_matrix(np.tril([[0, 0], [3, 0]]))) == [("1", "0", 3, 3)]
    with pytest.raises(lbc.InputError, match="not square"):
        Instance.from_matrix(np.ones((2, 3)))
