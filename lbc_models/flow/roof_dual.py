"""The relaxation of a `Quadratic` by roof duality, and the hard spots that it leaves.

The network has a node for each literal: i for x[i] and n + i for its negation. The source side
of a cut is true, so an arc is a cost paid when its tail is true and its head false. Each term is
two mirrored arcs, so cuts and flows are twice the function's scale.

Roof duality is from Hammer, Hansen and Simeone, *Roof Duality, Complementation and Persistency in
Quadratic 0-1 Optimization*, 1984. The network is that of Boros and Hammer, *Pseudo-Boolean
Optimization*, 2002.
"""

import math
from typing import NamedTuple

import numpy as np

from lbc_models.basics.arrays import inverse
from lbc_models.basics.numbers import Array
from lbc_models.errors import SolverError
from lbc_models.flow import max_flow
from lbc_models.flow.bands import Quadratic
from lbc_models.flow.components import strong_components
from lbc_models.search.clock import Clock, OutOfTime
from lbc_models.search.rounding import FLOW_ROOM


class Spot(NamedTuple):
    """Variables that the flow cannot settle, and twice the cost that it left among them.

    ``variables`` and ``terms`` are the indexes that the spot's own have in the whole problem.
    """

    variables: Array
    terms: Array
    problem: Quadratic


class Relaxation(NamedTuple):
    """Twice the optimum is ``double_bound`` plus the optima of the spots.

    Attributes
    ----------
    x : Array
        Feasible, and optimal once each spot's variables are set to that spot's optimum.
    double_flow : Array
        For each quadratic term, the flow on its two arcs together.
    """

    double_bound: int
    x: Array
    double_flow: Array
    spots: list[Spot]


def relax(problem: Quadratic, clock: Clock) -> Relaxation:
    """Solve the relaxation exactly, however long the coefficients are."""
    p, n = problem, len(problem.linear)
    if not n:
        return Relaxation(2 * p.constant, np.zeros(0, dtype=bool), p.weight, [])
    source, sink = 2 * n, 2 * n + 1
    costly = p.linear.nonzero()[0]
    costs = p.linear[costly]
    fits = 2 * abs(costs).sum(dtype=float) + float(p.weight.max(initial=0)) < FLOW_ROOM
    dtype = np.int64 if fits else object
    costs = costs.astype(dtype, copy=False)
    never_cut = int(abs(costs).sum()) + 1
    # One arc for each implication, term and cost; then their mirror images, in the same order.
    pays_when_true = np.where(costs < 0, costly + n, costly)
    tail = np.concatenate((p.premise, p.u, pays_when_true))
    head = np.concatenate((p.conclusion, p.v + n, np.full(len(costly), sink)))
    infinite = np.full(len(p.premise), 2 * never_cut, dtype=dtype)
    capacity = np.concatenate((infinite, p.weight, abs(costs))).astype(dtype, copy=False)
    negation = np.concatenate((np.arange(n, 2 * n), np.arange(n), (sink, source)))
    flow, reached = (_maximum_flow if fits else _scaled_flow)(
        clock,
        np.concatenate((tail, negation[head])).astype(np.int32),
        np.concatenate((head, negation[tail])).astype(np.int32),
        np.concatenate((capacity, capacity)),
        source,
        sink,
    )
    implied, inner = len(p.premise), len(p.premise) + len(p.u)
    # A negative cost c of x is the constant c, and the cost -c of its negation.
    constant = p.constant + int(costs[costs < 0].sum())
    double_bound = 2 * constant + int(flow[inner : len(tail)].sum())
    flow = flow[: len(tail)] + flow[len(tail) :]

    true = np.zeros(2 * n + 2, dtype=bool)
    true[reached] = True
    x, is_open = true[:n].copy(), ~(true | true[negation])
    spots = []
    if is_open.any():
        among = (is_open[tail[:inner]] & is_open[head[:inner]]).nonzero()[0]
        forward = among[(among < implied) | (flow[among] < 2 * capacity[among])]
        backward = among[flow[among] > 0]
        tails = np.concatenate((tail[forward], head[backward]))
        heads = np.concatenate((head[forward], tail[backward]))
        # Unless an arc leads from a negation to a variable, all open variables can stay false.
        if ((tails >= n) & (heads < n)).any():
            spot = _settle_open(x, is_open, tails, heads, negation)
            spots = _spots(p, spot, flow[:implied], flow[implied:inner])
    return Relaxation(double_bound, x, flow[implied:inner], spots)


def _scaled_flow(
    clock: Clock, tail: Array, head: Array, capacity: Array, source: int, sink: int
) -> tuple[Array, Array]:
    """A maximum flow in integers of any length: the leading bits, then those of what is left."""
    flow = np.zeros(len(tail), dtype=object)
    tails, heads = np.append(tail, head), np.append(head, tail)
    missing = int(capacity[tail == source].sum())
    while True:
        shift = (missing // FLOW_ROOM).bit_length()
        # An arc that holds more than all the missing flow is in no minimum cut.
        residual = np.minimum(np.append(capacity - flow, flow), missing + 1)
        leading = (residual >> shift).astype(np.int64)
        more, reached = _maximum_flow(clock, tails, heads, leading, source, sink)
        forward, backward = np.split(more.astype(object), 2)
        flow += (forward - backward) << shift
        if not shift:
            return flow, reached
        # Each arc of the cut that was found has lost less than one of the shifted units.
        missing = len(tails) << shift


def _maximum_flow(clock: Clock, tail: Array, *rest: Array | int) -> tuple[Array, Array]:
    clock.check()
    try:
        if not max_flow.needs_own_process(len(tail), clock.remaining):
            return max_flow.solve_network(tail, *rest)  # type: ignore[arg-type]
        seconds = None if math.isinf(clock.remaining) else clock.remaining
        return max_flow.solve_in_own_process(seconds, tail, *rest)
    except TimeoutError:
        raise OutOfTime from None
    except RuntimeError as error:
        raise SolverError(str(error)) from None


def _settle_open(x: Array, is_open: Array, tails: Array, heads: Array, negation: Array) -> Array:
    """Set the open variables as 2-SAT would. Returns each variable's hard spot, or -1.

    See Aspvall, Plass and Tarjan, *A Linear-Time Algorithm for Testing the Truth of Certain
    Quantified Boolean Formulas*, 1979. A spot is a strong component that has x and not x.
    """
    nodes = is_open.nonzero()[0]
    local = is_open.cumsum() - 1
    component = strong_components(
        len(nodes),
        local[np.concatenate((tails, negation[heads]))],
        local[np.concatenate((heads, negation[tails]))],
    )
    variables, (own, negated) = nodes[: len(nodes) // 2], np.split(component, 2)
    x[variables] = own < negated
    spot = np.full(len(x), -1)
    spot[variables] = np.where(own == negated, own, -1)
    return spot


def _spots(p: Quadratic, spot: Array, implied_flow: Array, term_flow: Array) -> list[Spot]:
    """What is left within each spot: w*u*v - f*(u + v - 1) a term, and f*(b - a) for a => b."""
    labels = np.unique(spot[spot >= 0])

    def by_spot(first: Array, second: Array) -> list[Array]:
        inside = ((first >= 0) & (first == second)).nonzero()[0]
        inside = inside[first[inside].argsort(kind="stable")]
        return np.split(inside, first[inside].searchsorted(labels[1:]))

    rank, spots = inverse(spot.argsort(kind="stable")), []
    for variables, terms, rules in zip(
        by_spot(spot, spot),
        by_spot(spot[p.u], spot[p.v]),
        by_spot(spot[p.premise], spot[p.conclusion]),
        strict=True,
    ):
        if not len(variables):
            break
        u, v, premise, conclusion = (
            rank[ends] - rank[variables[0]]
            for ends in (p.u[terms], p.v[terms], p.premise[rules], p.conclusion[rules])
        )
        linear = np.zeros(len(variables), dtype=term_flow.dtype)
        flow, implied = term_flow[terms], implied_flow[rules]
        for ends, amount in ((u, -flow), (v, -flow), (premise, -implied), (conclusion, implied)):
            np.add.at(linear, ends, amount)
        rest = Quadratic(int(flow.sum()), linear, u, v, 2 * p.weight[terms], premise, conclusion)
        spots.append(Spot(variables, terms, rest))
    return spots
