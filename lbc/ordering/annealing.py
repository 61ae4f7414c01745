"""A good order for any number of bars, by cooling a population of orders.

Each round sifts a few bars in every order, and then swaps or reverses two stretches of it, which
sifting alone cannot do once it is cold. Now and then the best orders replace the worst, after
Hukushima and Iba, *Population Annealing and Its Application to a Spin Glass*, 2003.
"""

from typing import NamedTuple

import numpy as np

from lbc.ordering.constraints import Constraints
from lbc.ordering.estimates import Estimates, Estimator
from lbc.ordering.evaluation import Evaluator
from lbc.ordering.incumbent import BestOrder
from lbc.ordering.sifting import Sifter
from lbc_models.basics.numbers import Array
from lbc_models.search.clock import Clock

#: A move sifts one bar, or estimates costs, in all orders. It takes this effort, and one step
#: more for so many blocks.
STEPS_A_MOVE, BLOCKS_A_STEP = 1.3, 3000
#: The effort first buys so many moves for each bar, and what is left a larger population.
MOVES_A_BAR, MOST_ORDERS = 60, 128
#: A round sifts this many bars, or this share of them if that is more.
LEAST_SIFTS, SIFTED_SHARE = 3, 0.04
#: The temperature's range, as a share of what moving a bar to a random place typically costs.
HOT, COLD = 0.15, 0.008
#: How often the orders are compared, and the share that is then replaced. More of either makes
#: the population settle sooner, and more often on the wrong arrangement of the tall bars.
GENERATIONS, REPLACED_SHARE = 40, 0.2
#: From this share of a cooling on, sifting's rough prices are checked against an estimate.
CHECKED_FROM = 0.6
#: From this share on, orders are compared by their true costs. Only the best few are stacked.
STACKED_FROM, MOST_STACKED = 0.75, 24
#: Under the order ``crossings``, this share of the moves goes to the vertical length.
TIE_BREAKING_SHARE = 0.2


class Cooling(NamedTuple):
    """A fall in temperature. While crossings still change, the length is not worth pricing."""

    moves: int
    hot: float
    prices_length: bool


class Annealer:
    """A seeded search that offers its orders to the best one. It counts its effort, not time."""

    def __init__(
        self,
        evaluator: Evaluator,
        constraints: Constraints,
        best: BestOrder,
        clock: Clock,
        seed: int,
    ) -> None:
        self._evaluator, self._constraints = evaluator, constraints
        self._best, self._clock = best, clock
        self._rng = np.random.default_rng(seed)
        self._estimate = Estimator(evaluator)

    def run(self, steps: int, stacking: bool = True) -> None:
        """Spend about this effort. Without ``stacking``, orders are offered at their estimates."""
        if steps <= 0 or len(self._constraints.unpinned) < 2:
            return
        g = self._evaluator.geometry
        moves = min(MOVES_A_BAR * len(self._constraints.unpinned), steps)
        affordable = (steps / moves - STEPS_A_MOVE) * BLOCKS_A_STEP / (g.block_count + g.bar_count)
        # A few orders cost hardly more than one, while the chart is small.
        size = int(np.clip(max(affordable, BLOCKS_A_STEP / 3 / g.block_count), 1, MOST_ORDERS))
        coolings = [Cooling(moves, HOT, True)]
        if self._evaluator.tariff.crossing:
            last = int(TIE_BREAKING_SHARE * moves)
            coolings = [Cooling(moves - last, HOT, False), Cooling(last, HOT / 4, True)]
        population = self._estimate(np.tile(self._best.ranking, (size, 1)))
        try:
            for cooling in coolings:
                population = self._cool(population, cooling, stacking)
        finally:
            self._offer_leader(population, stacking)

    def _cool(self, population: Estimates, cooling: Cooling, stacking: bool) -> Estimates:
        unpinned = self._constraints.unpinned
        sifts = max(LEAST_SIFTS, int(SIFTED_SHARE * len(unpinned)))
        rounds = max(1, cooling.moves // (sifts + 2))
        # Bars take turns, so that a short search leaves none out.
        sweeps = [
            self._rng.permutation(unpinned) for _ in range(1 + rounds * sifts // len(unpinned))
        ]
        turns = np.concatenate(sweeps)[: rounds * sifts].reshape(rounds, sifts).tolist()
        typical = self._typical_price(population, cooling, sweeps[0][: 1 + rounds // 4][:30])
        for done, bars in enumerate(turns, 1):
            share = done / rounds
            temperature = typical * cooling.hot * (COLD / cooling.hot) ** share
            rankings = population.rankings
            for bar in bars:
                self._clock.check()
                rankings = self._sifted(rankings, population.levels, bar, cooling, temperature)
            is_checked = share > CHECKED_FROM and len(bars) == LEAST_SIFTS
            self._accept(population, rankings, temperature if is_checked else np.inf)
            self._accept(population, self._rearranged(population.rankings), temperature)
            if done % max(5, rounds // GENERATIONS) == 0:
                is_stacked = stacking and cooling.prices_length and share > STACKED_FROM
                self._select(population, is_stacked and rounds > GENERATIONS)
        return population

    def _prices(self, sifter: Sifter, levels: Array, cooling: Cooling) -> Array:
        tariff = self._evaluator.tariff
        if not tariff.crossing:
            return sifter.length(levels) + float(tariff.step) * sifter.steps()
        prices = float(tariff.crossing) * sifter.crossings()
        return prices + sifter.length(levels) if cooling.prices_length else prices

    def _typical_price(self, population: Estimates, cooling: Cooling, bars: Array) -> float:
        """How much the prices of a bar's gaps vary, in the cost that this cooling is to lower."""
        spreads = []
        for bar in bars.tolist():
            sifter = Sifter(self._evaluator, population.rankings[:1], bar)
            if self._evaluator.tariff.crossing and cooling.prices_length:
                spreads.append(sifter.length(population.levels[:1]).std())
            else:
                spreads.append(self._prices(sifter, population.levels[:1], cooling).std())
        return float(np.mean(spreads)) or 1.0

    def _sifted(
        self, rankings: Array, levels: Array, bar: int, cooling: Cooling, temperature: float
    ) -> Array:
        sifter = Sifter(self._evaluator, rankings, bar)
        prices = self._prices(sifter, levels, cooling)
        # Subtracting Gumbel noise picks each gap with its Boltzmann probability.
        prices -= self._rng.gumbel(0, temperature, prices.shape)
        prices[~self._constraints.allowed_gaps(sifter.places, bar)] = np.inf
        return self._if_allowed(sifter.put_back(prices.argmin(axis=1)), rankings)

    def _rearranged(self, rankings: Array) -> Array:
        """In each order, two neighbouring stretches change places, and each may be reversed."""
        size, count = rankings.shape
        # Cuts often fall on the ends. Cutting at both turns the order, which keeps its crossings.
        margin = 1 + count // 8
        cuts = self._rng.integers(-margin, count + margin + 1, (size, 3)).clip(0, count)
        if self._constraints.has_groups:
            cuts = self._constraints.between_groups(rankings, cuts)
        start, middle, end = np.sort(cuts, axis=1).T[:, :, None]
        reverse_first, reverse_second = self._rng.random((2, size, 1)) < 0.5
        first = np.where(reverse_first, start + middle - 1 - rankings, rankings) + (end - middle)
        second = np.where(reverse_second, middle + end - 1 - rankings, rankings) - (middle - start)
        moved = np.where(rankings < middle, first, second)
        is_cut_out = (start <= rankings) & (rankings < end)
        return self._if_allowed(np.where(is_cut_out, moved, rankings), rankings)

    def _if_allowed(self, moved: Array, rankings: Array) -> Array:
        """Each moved order with its pins restored, or the old one if that breaks a constraint."""
        if not self._constraints.items:
            return moved
        moved = self._constraints.around_pins(moved)
        return np.where(self._constraints.hold(moved)[:, None], moved, rankings)

    def _accept(self, population: Estimates, rankings: Array, temperature: float) -> None:
        """Replace each order by its new one, by the Metropolis rule."""
        new = self._estimate(rankings)
        allowance = temperature * self._rng.exponential(size=len(rankings))
        accepted = new.costs - population.costs <= allowance
        for column, new_column in zip(population, new, strict=True):
            column[accepted] = new_column[accepted]

    def _select(self, population: Estimates, by_true_cost: bool) -> None:
        """Replace the worst orders by copies of the best."""
        rising = population.costs.argsort(kind="stable")
        if by_true_cost:
            leaders = rising[:MOST_STACKED]
            costs = self._stack(population.rankings[leaders])
            rising[:MOST_STACKED] = leaders[costs.argsort(kind="stable")]
        count = int(REPLACED_SHARE * len(rising))
        for column in population:
            column[rising[len(rising) - count :]] = column[rising[:count]]

    def _stack(self, rankings: Array) -> Array:
        costs = self._evaluator.stacked(rankings, self._clock).costs
        self._best.offer(rankings[costs.argmin()], self._evaluator.most_exact(costs.min()))
        return costs

    def _offer_leader(self, population: Estimates, stacking: bool) -> None:
        """Offer the order with the lowest estimate, even if the time is up."""
        leader = population.take(population.costs.argmin(axis=0, keepdims=True))
        cost = leader.costs[0]
        if stacking:
            cost = self._evaluator.plain_cost(leader.rankings)[0]
        self._best.offer(leader.rankings[0], self._evaluator.most_exact(cost))
        if stacking and self._clock.remaining:
            self._stack(leader.rankings)
