"""How tall a bar may be before a floating-point solver proves something false.

Each solver gets the models of near ties as they are, with no rounding and none of lbc's guards.
What it claims is compared with the optimum of the dynamic programs, which never round.
"""

import math
import random
import time
from argparse import ArgumentParser
from collections import Counter

import numpy as np

import lbc
from lbc_models.models.formulation import Formulation
from lbc_models.problem.internal import geometry_of
from lbc_models.search.clock import Clock
from lbc_models.search.rounding import WeightGrid
from lbc_models.search.state import Search
from lbc_models.solvers.highs import run_highs
from lbc_models.solvers.interface import UNAMENDED, exit_now
from lbc_models.solvers.milp import Milp
from lbc_models.solvers.program import Answer, Program
from lbc_models.solvers.pulp_solvers import Job, configured, run

SECONDS_A_SOLVE = 2
#: One instance in so many minimises bends as well, which takes the largest factors.
WITH_BENDS = 4


def near_ties(seed: int, bits: int) -> lbc.Instance:
    """Multiples of one unit, each plus 0 to 3, with a tallest bar just under ``2**bits``."""
    rng = random.Random(f"{seed} {bits}")
    base = lbc.generate("nested", rng.randint(7, 9), seed=seed, max_weight=rng.choice((2, 3, 4)))
    unit = int(2**bits * rng.uniform(0.7, 0.95)) // geometry_of(base).tallest

    def near(height: int) -> int:
        return height * unit + rng.randint(0, 3)

    bars = [lbc.Bar(bar.id, (near(sum(bar.unlinked)) or 1,)) for bar in base.bars]
    links = [lbc.Link(link.bars, (near(link.weights[0]),) * 2) for link in base.links]
    return lbc.Instance(bars, links)


def program_of(search: Search, formulation: str) -> tuple[Program, int]:
    """The model on the exact heights as lbc hands it over, and its objective's constant."""
    g, milp = search.geometry, Milp()
    merges = dict.fromkeys(range(g.bar_count), "merge")
    plain, banded = np.arange(g.block_count), formulation == "banded"
    Formulation(milp, WeightGrid(g), search.objective, search.clock, merges, plain, banded)
    whole = milp.as_program()
    program, known = whole.amended(UNAMENDED)
    constant = sum(whole.costs.get(name, 0) * value for name, value in known.items())
    return program._replace(rows=[row for row in program.rows if row.factors]), constant


def answer_of(solver: str, program: Program) -> Answer:
    if solver == "HiGHS":
        return run_highs(program, {}, Clock(SECONDS_A_SOLVE), {}, None)
    return run(Job(program, {}, configured(solver, {}), time.time() + SECONDS_A_SOLVE))


def verdict(solver: str, formulation: str, seed: int, bits: int) -> str:
    """``false`` for a bound above the optimum or "infeasible"; else ``proved`` or ``open``."""
    objective = "length" if seed % WITH_BENDS else "length-then-bends"
    instance = near_ties(seed, bits)
    search = Search(instance, objective)
    program, constant = program_of(search, formulation)
    optimum = search.cost(lbc.solve(instance, "dp", objective).layout) - constant
    try:
        answer = answer_of(solver, program)
    except lbc.SolverError:
        return "open"
    bound = answer.bound
    if bound is None and answer.optimal and answer.values:
        bound = program.cost(answer.values)
    bound = -math.inf if bound is None else bound
    if answer.infeasible or bound > optimum + 0.5:
        return "false"
    return "proved" if bound > optimum - 0.5 else "open"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("solver", help="HiGHS, or a name from pulp.listSolvers()")
    parser.add_argument("formulation", choices=("plain", "banded"))
    parser.add_argument("bits", type=int, nargs="+", help="of the tallest bar, in a model's units")
    parser.add_argument("--count", type=int, default=200, help="instances for each size")
    given = parser.parse_args()
    for bits in given.bits:
        tally = Counter(
            verdict(given.solver, given.formulation, seed, bits) for seed in range(given.count)
        )
        counts = ", ".join(f"{tally[name]} {name}" for name in ("false", "proved", "open"))
        print(f"{given.solver} {given.formulation} 2^{bits}: {counts}", flush=True)


if __name__ == "__main__":
    main()
    exit_now(0)
