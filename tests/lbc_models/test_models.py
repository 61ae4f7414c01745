import subprocess
import sys
from itertools import product

import highspy
import pulp
import pytest

import lbc
from lbc import Block, Model
from tests.support import (
    GENERALISED_KINDS,
    centres,
    link_scores,
    reference,
    reweighted,
    small,
    three_bars,
    varied,
    with_floats,
)


@pytest.mark.parametrize("objective", ["length", "bends"])
@pytest.mark.parametrize("formulation", ["banded", "plain"])
def test_reference_optima(backend, formulation, objective):
    # The four cases of the slow formulation share the instances.
    turn = list(product(["cpsat", "milp"], ["length", "bends"])).index((backend, objective))
    for instance, line in small()[turn::4] if formulation == "plain" else small():
        result = lbc.solve(instance, backend, objective, formulation=formulation)
        assert (result.status, result.value) == ("optimal", line[objective])


@pytest.mark.parametrize("encoding", ["down-sets", "counts", "pairs"])
def test_every_encoding_takes_every_mix_of_rules(backend, encoding):
    # A MILP solver is slow on the encodings that have heights in their constraints.
    step = 3 if backend == "milp" and encoding != "down-sets" else 1
    for instance, line in small(*GENERALISED_KINDS)[::step]:
        assert lbc.solve(instance, backend, encoding=encoding).value == line["length"]
    for seed in range(0, 25, step):
        best = lbc.solve(varied(seed), "brute-force", "length-then-bends")
        start = lbc.Layout(varied(seed))
        result = lbc.solve(
            varied(seed), backend, "length-then-bends", encoding=encoding, start=start
        )
        assert (result.status, result.value, result.layout.bends) == (
            "optimal",
            best.value,
            best.layout.bends,
        )


def test_a_constraint_on_the_order(backend):
    model = Model(three_bars(), backend)
    model.add(model.above("B", 1, 0) == 1)
    result = model.solve()
    assert (result.status, result.value, result.constrained) == ("optimal", 4, True)
    assert result.layout.stacks[1] == (Block("link", 0), Block("link", 1))


def test_the_native_models_take_native_constraints():
    model = Model(three_bars(), "cpsat")
    model.native.add_bool_or([~model.above("B", 0, 1)])
    assert model.solve().value == 4
    model = Model(three_bars(), "milp")
    model.native.addConstraint(model.centre("B", 1) >= model.units(3))
    assert isinstance(model.native, pulp.LpProblem)
    assert model.solve().value == 4


def test_impossible_constraints_say_so(backend):
    for make in (lambda m: m.above("A", Block("unlinked", 0), 0) == 1, lambda m: m.length(0) >= 99):
        model = Model(three_bars(), backend)
        model.add(make(model))
        with pytest.raises(lbc.Infeasible, match="constraints that were added"):
            model.solve()


def test_a_constrained_model_never_falls_back_on_a_layout_that_may_break_them(backend):
    model = Model(three_bars(), backend)
    assert model.solve(time_limit=0).status == "feasible"
    model.add(model.above("B", 0, 1) == 1)
    with pytest.raises(TimeoutError):
        model.solve(time_limit=0)


@pytest.mark.parametrize("formulation", ["banded", "plain"])
def test_expressions_are_exact_even_when_maximised(backend, formulation):
    for seed in range(12):
        instance = varied(seed)
        model = Model(instance, backend, formulation=formulation)
        links = range(len(instance.links))
        model.minimize(-sum(model.length(i) + 3 * model.bends(i) for i in links))
        result = model.solve()
        total = sum(
            length * model.scale + 3 * bends for length, bends in link_scores(result.layout)
        )
        assert (result.objective, result.status, result.value) == ("custom", "optimal", -total)
        assert lbc.Result.from_dict(result.to_dict()).value == -total


def test_an_objective_set_on_the_native_model_is_noticed(backend):
    model = Model(three_bars(), backend)
    height = model.centre("B", 1) + 10
    if backend == "cpsat":
        model.native.maximize(height)
    else:
        model.native.sense = pulp.LpMaximize
        model.native.setObjective(height)
    result = model.solve()
    assert (result.objective, result.status, result.value) == ("custom", "optimal", 16)


def test_free_blocks_can_be_named_with_pairs(backend):
    instance = lbc.three_partition_instance([4, 4, 5, 4, 4, 5])
    with pytest.raises(lbc.NotApplicable, match="encoding='pairs'"):
        Model(instance, backend).centre("B0", Block("unlinked", 0))
    model = Model(instance, backend, encoding="pairs")
    model.add(model.centre("B0", Block("unlinked", 4)) == model.units(2))
    result = model.solve()
    assert result.value == 0
    assert centres(result.layout)[0][0, Block("unlinked", 4)] == 2


def test_a_start_is_used_and_must_fit(backend):
    instance = reference("ruler_65")
    best = lbc.solve(instance)
    assert lbc.solve(instance, backend, start=best, time_limit=0).value == best.value
    assert Model(instance, backend).solve(start=best).value == best.value
    with pytest.raises(lbc.InputError, match="same instance"):
        lbc.solve(three_bars(), backend, start=best)


def test_options_reach_the_solver(backend):
    with pytest.raises(lbc.InputError, match="cannot set 'no_such_option'"):
        lbc.solve(three_bars(), backend, options={"no_such_option": 1})
    loose = {"relative_gap_limit": 0.9} if backend == "cpsat" else {"gapRel": 0.9}
    result = lbc.solve(reference("ruler_65"), backend, formulation="plain", options=loose)
    assert result.status == "feasible"
    assert result.lower_bound <= 235528 <= result.value


def test_another_pulp_solver():
    others = [name for name in ("PULP_CBC_CMD", "CPSAT") if name in pulp.listSolvers(True)]
    for instance, line in small("gap"):
        result = lbc.solve(instance, "milp", solver=others[0])
        assert (result.status, result.value) == ("optimal", line["length"])
    with pytest.raises(lbc.InputError, match="PuLP has no solver 'nope'"):
        lbc.solve(three_bars(), "milp", solver="nope")


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_exported_files_have_the_optimum_and_no_user_text(tmp_path, ending):
    instance, line = small("gap")[0]
    text = instance.to_json().replace("B3", "x >= 1\\nEnd")
    (tmp_path / "in.json").write_text(text)
    model = Model(lbc.read(tmp_path / "in.json"), "milp")
    model.export(path := tmp_path / f"model.{ending}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(line["length"] * model.scale)
    assert "x >= 1" not in path.read_text()


def test_rounding_never_proves_bends(backend):
    for seed in range(6):
        instance = with_floats(varied(seed), seed)
        best = lbc.solve(instance, "brute-force", "bends").value
        assert lbc.solve(instance, backend, "bends").value == best
        rounded = lbc.solve(instance, backend, "bends", formulation="plain")
        assert rounded.lower_bound <= best <= rounded.value


@pytest.mark.parametrize("choices", [{"formulation": "plain"}, {"encoding": "counts"}])
@pytest.mark.parametrize("objective", ["length", "bends"])
def test_cpsat_stays_right_past_32_bits(choices, objective):
    for seed in range(60):
        instance = reweighted(varied(seed), lambda w, rng: w * 2**33 + rng.getrandbits(20), seed)
        result = lbc.solve(instance, "cpsat", objective, **choices)
        assert result.status == "optimal" and not result.tolerance
        assert result.value == lbc.solve(instance, "brute-force", objective).value


def test_a_model_past_the_limit_is_refused_before_it_is_built(backend):
    instance = lbc.Instance.from_edges(
        [("hub", i) for i in range(6000)], bars=[*range(3000), "hub", *range(3000, 6000)]
    )
    with pytest.raises(lbc.NotApplicable, match="past the limit of 10,000,000"):
        lbc.solve(instance, backend)


@pytest.mark.parametrize("order", [("cpsat", "milp"), ("milp", "cpsat")])
def test_both_solvers_load_into_one_process(order):
    code = f"import lbc; print([lbc.solve(lbc.generate('gap', 7), m).status for m in {order}])"
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True)
        == "['optimal', 'optimal']\n"
    )
