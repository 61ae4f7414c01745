import gc
import io
import os
import signal
import subprocess
import sys
import time

import pytest

import lbc
from lbc_models.search import clock
from tests.support import exact, reference, score, small, three_bars, varied, with_floats

TOO_HARD = lbc.generate("ruler", 33, free_blocks=14)


@pytest.mark.parametrize("objective", ["length", "bends"])
def test_auto_gives_every_reference_optimum(objective):
    for instance, line in small():
        result = lbc.solve(instance, objective=objective)
        assert (result.status, result.value, result.lower_bound) == (
            "optimal",
            *[line[objective]] * 2,
        )


def test_auto_takes_bends_where_no_table_fits():
    instance = reference("ruler_65")
    result = lbc.solve(instance, objective="bends")
    assert (result.status, result.value) == ("optimal", lbc.solve(instance, "cpsat", "bends").value)


@pytest.mark.parametrize("method", lbc.METHODS)
@pytest.mark.parametrize("bars", [{"A": 0}, {"A": 3}, {"A": 1, "B": 0, "C": 2.5}])
def test_charts_without_links(method, bars):
    result = lbc.solve(lbc.Instance.from_edges([], bars=bars), method)
    assert (result.status, result.value) == ("optimal", 0)
    assert lbc.check(lbc.certify(result)).optimal


@pytest.mark.parametrize("method", ["auto", "mincut", "cpsat", "milp"])
def test_rounded_weights_give_a_true_bound_and_a_stated_tolerance(method):
    for seed in range(12):
        instance = with_floats(varied(seed, free=method != "mincut"), seed)
        best, result = lbc.solve(instance, "brute-force"), lbc.solve(instance, method)
        assert score(result.layout)[0] == exact(result.exact_value)
        assert result.lower_bound <= best.value <= result.value
        assert result.gap <= result.tolerance < (1e-1 if method == "milp" else 1e-9)
        if result.status == "optimal":
            assert result.gap <= 1e-9 * result.value
        else:
            assert method in ("cpsat", "milp")


@pytest.mark.parametrize("objective", ["length", "bends", "length-then-bends"])
@pytest.mark.parametrize("free", [False, True])
def test_weights_past_64_bits_break_no_method(objective, free):
    for seed in range(2):
        comparison = lbc.crosscheck(with_floats(varied(seed, free), seed), objective=objective)
        assert not comparison.faults


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "dp"])
@pytest.mark.parametrize("factor", [10**40, exact("1e-40")])
def test_huge_and_tiny_weights_stay_exact(method, factor):
    instance, line = small("gap")[0]
    bars = [lbc.Bar(b.id, tuple(u * factor for u in b.unlinked)) for b in instance.bars]
    links = [lbc.Link(x.bars, tuple(w * factor for w in x.weights)) for x in instance.links]
    result = lbc.solve(lbc.Instance(bars, links), method)
    assert (exact(result.exact_value), result.tolerance) == (line["length"] * factor, 0)


def test_auto_repeats_itself_in_another_process():
    code = (
        "import lbc; I = lbc.generate('ruler', 40, max_weight=2), "
        "lbc.generate('ruler', 9, max_weight=3, free_blocks=2); "
        "print([lbc.solve(i, objective=o).layout.stacks for i in I for o in ('length', 'bends')])"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize("method", lbc.METHODS)
def test_no_time_still_gives_a_layout_and_a_true_bound(method):
    instance, line = small("forest")[0]
    result = lbc.solve(instance, method, time_limit=0)
    assert result.status == "feasible"
    assert 0 < result.lower_bound <= line["length"] <= result.value


@pytest.mark.parametrize("stop", [clock.OutOfTime, KeyboardInterrupt])
@pytest.mark.parametrize("method", ["auto", "dp", "cpsat", "mincut"])
def test_stopping_at_any_point_is_honest(monkeypatch, method, stop):
    instances = [lbc.generate("gap", 14), lbc.generate("complete", 24)]
    if method == "auto":
        instances.append(lbc.generate("random", 12, free_blocks=2, max_weight=9))
    for instance in instances:
        best, checks_left, stopped = lbc.solve(instance).value, [0], 0

        def check(_, left=checks_left):
            left[0] -= 1
            if left[0] < 0:
                raise stop

        with monkeypatch.context() as patch:
            patch.setattr(clock.Clock, "check", check)
            for checks_left[0] in (0, 1, 2, 3, 5, 8, 13, 21, 34, 40, 45):
                result = lbc.solve(instance, method)
                assert result.lower_bound <= best <= result.value == score(result.layout)[0]
                assert result.status == "feasible" or result.value == best
                stopped += result.status == "feasible"
        assert stopped


def test_an_instance_too_hard_to_close():
    result = lbc.solve(TOO_HARD, time_limit=1)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.value < lbc.Layout(TOO_HARD).length
    assert lbc.check(result).value == result.value


def test_ctrl_c_in_a_running_solver_returns_the_best_so_far(backend, tmp_path):
    reference("ruler_257").save(tmp_path / "in.json")
    code = (
        f"import lbc; model = lbc.Model(lbc.read('in.json'), '{backend}', formulation='plain'); "
        "print(flush=True); result = model.solve(use_auto=False); "
        "print(result.status, result.interrupted, result.lower_bound <= 1180125 <= result.value)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        child.stdout.readline()
        time.sleep(1)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=120)[0] == "feasible True True\n"
    assert child.returncode == 0


@pytest.mark.parametrize(
    ("ending", "status", "output"), [("", 0, "False\nended\n"), ("i.exit_now(3)", 3, "False\n")]
)
def test_python_waits_for_a_deaf_solver_and_the_program_does_not(ending, status, output):
    code = (
        "import threading, lbc_models.solvers.interface as i; i.GRACE_SECONDS = 0; "
        "work = lambda: (threading.main_thread().join(), print('ended')); "
        f"print(i.run_stoppably(work, int, i.Clock(0))); {ending}"
    )
    child = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (child.returncode, child.stdout) == (status, output)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(clock, "PROGRESS_DELAY", 0.01)
    lbc.solve(TOO_HARD, time_limit=0.5)
    assert (" s  best " in stream.getvalue() and " bound " in stream.getvalue()) == terminal


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "magic"}, "method must be one of"),
        ({"objective": "beauty"}, "objective must be one of"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"formulation": "plain"}, "only for the methods cpsat and milp"),
        ({"method": "cpsat", "solver": "HiGHS"}, "for milp only"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(lbc.InputError, match=message):
        lbc.solve(three_bars(), **arguments)


@pytest.mark.parametrize("free_blocks", [0, 2])
def test_auto_leaves_no_search_for_the_garbage_collector(free_blocks):
    def searches():
        return sum(type(thing).__name__ == "Search" for thing in gc.get_objects())

    instance = lbc.generate("nested", 6, free_blocks=free_blocks)
    lbc.solve(instance)
    gc.collect()
    gc.disable()
    try:
        before = searches()
        lbc.solve(instance)
        assert searches() == before
    finally:
        gc.enable()
