"""The optimum of a hard spot: by a sweep if it is narrow, as most are, or else by CP-SAT."""

import numpy as np

from lbc_models.basics.numbers import INT64_ROOM, Array
from lbc_models.flow.bands import Quadratic
from lbc_models.search.clock import Clock

#: A sweep with this many states at once, over this many variables, is still quicker than CP-SAT.
MOST_STATES, MOST_SWEPT_VARIABLES = 1000, 2000


def solve_spot(problem: Quadratic, clock: Clock) -> tuple[Array, int]:
    """The best assignment found in time, and a bound on the optimum."""
    return _sweep(problem) or _cpsat(problem, clock)


def _sweep(p: Quadratic) -> tuple[Array, int] | None:
    """Set the variables in turn, keeping the best choice for each value of those still needed."""
    count = len(p.linear)
    if count > MOST_SWEPT_VARIABLES:
        return None
    # For each variable, as bits: the earlier ones that it implies, and those that imply it.
    implied, implying, last_needed = [0] * count, [0] * count, list(range(count))
    terms: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for a, b in zip(p.premise.tolist(), p.conclusion.tolist(), strict=True):
        early, late = min(a, b), max(a, b)
        (implied if a > b else implying)[late] |= 1 << early
        last_needed[early] = max(last_needed[early], late)
    for early, late, weight in zip(p.u.tolist(), p.v.tolist(), p.weight.tolist(), strict=True):
        terms[late].append((1 << early, weight))
        last_needed[early] = max(last_needed[early], late)
    released = [0] * count
    for variable, step in enumerate(last_needed):
        released[step] |= 1 << variable

    # By the bits of the variables that are still needed: the least cost, and all bits that give it.
    states, needed = {0: (p.constant, 0)}, 0
    for i, own_cost in enumerate(p.linear.tolist()):
        needed = (needed | 1 << i) & ~released[i]
        options = [option for option in states.values() if not option[1] & implying[i]]
        for cost, bits in states.values():
            if bits & implied[i] == implied[i]:
                shared = sum(weight for bit, weight in terms[i] if bits & bit) if terms[i] else 0
                options.append((cost + own_cost + shared, bits | 1 << i))
        # The cheapest option for each state comes last, and so is the one that stays.
        states = {option[1] & needed: option for option in sorted(options, reverse=True)}
        if len(states) > MOST_STATES:
            return None
    cost, bits = states[0]
    return np.array([bits >> i & 1 for i in range(count)], dtype=bool), cost


def _cpsat(p: Quadratic, clock: Clock) -> tuple[Array, int]:
    from lbc_models.solvers.cpsat import CpSat

    solver = CpSat()
    x = [solver.boolean(f"x{i}") for i in range(len(p.linear))]
    both = [solver.boolean(f"z{i}") for i in range(len(p.u))]
    for a, b in zip(p.premise.tolist(), p.conclusion.tolist(), strict=True):
        solver.implies(x[a], x[b])
    for z, u, v in zip(both, p.u.tolist(), p.v.tolist(), strict=True):
        solver.add(z >= x[u] + x[v] - 1)
    costs = p.linear.tolist() + p.weight.tolist()
    # Dropping the last bits of costs that are too long lowers them, so the bound stays true.
    shift = (sum(map(abs, costs)) // INT64_ROOM).bit_length()
    solver.minimize(solver.sum(x + both, [cost >> shift for cost in costs]))
    outcome = solver.solve(clock)
    values = [outcome.found and solver.value(variable) > 0 for variable in x]
    # Only an integer bound is exact at this size. No spot costs less than 0.
    bound = p.constant + (outcome.bound << shift) if isinstance(outcome.bound, int) else 0
    return np.array(values), max(0, bound)
