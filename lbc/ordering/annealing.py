"""A good order for many bars: annealing by sifting, then polishing with true costs."""

import numpy as np

from lbc.ordering.evaluation import Evaluator
from lbc.ordering.incumbent import BestOrder
from lbc.ordering.sifting import Sifter
from lbc_models.basics.numbers import Array

DEFAULT_STEPS = 24_000
#: Steps between two true stackings, and steps for each bar in one cooling.
STEPS_A_STACKING, STEPS_A_BAR = 40, 100
#: The temperature's range, as a share of what moving a bar to a random place typically costs.
HOT, COLD = 0.25, 0.004


class Annealer:
    """One seeded search. All its effort is counted in steps, so it repeats exactly."""

    def __init__(self, evaluator: Evaluator, best: BestOrder, free: Array, seed: int) -> None:
        self._evaluator, self._best, self._free = evaluator, best, free
        self._rng = np.random.default_rng(seed)
        self._pinned = np.setdiff1d(np.arange(len(best.ranking)), free)
        self._pinned_places = best.ranking[self._pinned]
        self._free_places = np.sort(best.ranking[free])

    def run(self, steps: int) -> None:
        """Cool a few times, and polish each outcome."""
        coolings = max(1, steps // (STEPS_A_BAR * len(self._free)))
        for done in range(coolings):
            own = BestOrder(self._best.ranking)
            self._cool(own, steps // coolings, done, coolings)
            self._polish(own, steps // coolings // 10)

    def _with_pins(self, ranking: Array) -> Array:
        """The free bars in this order, around the pinned ones in their places."""
        if len(self._pinned):
            ranking[self._free[ranking[self._free].argsort()]] = self._free_places
            ranking[self._pinned] = self._pinned_places
        return ranking

    def _offer(self, own: BestOrder, rankings: Array, costs: Array) -> bool:
        self._best.offer(rankings, costs)
        return own.offer(rankings, costs)

    def _sifter(self, own: BestOrder, ranking: Array) -> Sifter:
        g, centre = self._evaluator.stacked(ranking[None])
        self._offer(own, ranking[None], self._evaluator.stacked_cost(ranking[None], g, centre))
        return Sifter(g, centre, ranking)

    def _prices(self, sifter: Sifter, ranking: Array, bar: int) -> Array:
        sifter.take_out(ranking, bar)
        if self._evaluator.by_crossings:
            return sifter.crossings()
        return sifter.length() + float(self._evaluator.pitch) * sifter.steps()

    def _cool(self, own: BestOrder, steps: int, done: int, coolings: int) -> None:
        ranking, rng = own.ranking, self._rng
        sifter = self._sifter(own, ranking)
        spreads = [self._prices(sifter, ranking, bar).std() for bar in rng.choice(self._free, 50)]
        typical = float(np.mean(spreads)) or 1.0
        # Crossings do not depend on the stacking, so it is needed only to note the best order.
        interval = STEPS_A_STACKING * (5 if self._evaluator.by_crossings else 1)
        interval = max(interval, self._evaluator.geometry.link_count // 20)
        for step, bar in enumerate(rng.choice(self._free, steps).tolist(), 1):
            self._evaluator.clock.check()
            temperature = typical * HOT * (COLD / HOT) ** (step / steps)
            # Subtracting Gumbel noise picks each place with its Boltzmann probability.
            noise = rng.gumbel(0, temperature, len(ranking))
            gap = int((self._prices(sifter, ranking, bar) - noise).argmin())
            ranking = self._with_pins(sifter.put_back(gap))
            if step % interval == 0 or step == steps:
                sifter = self._sifter(own, ranking)
                self._best.share_done = (done + step / steps) / coolings

    def _polish(self, own: BestOrder, budget: int) -> None:
        """Try each bar in the places that look best, by their true cost, while that helps."""
        size = len(own.ranking)
        budget = min(budget, budget * 1000 // (self._evaluator.geometry.block_count + 1))
        improved = True
        while improved and budget > 0:
            improved = False
            if self._evaluator.by_crossings and budget > size:
                # Turning the order like a wheel changes no crossing, but it changes the length.
                turned = np.array([self._with_pins((own.ranking + k) % size) for k in range(size)])
                improved, budget = (
                    self._offer(own, turned, self._evaluator.cost(turned)),
                    budget - size,
                )
            for bars in np.array_split(self._rng.permutation(self._free), 1 + len(self._free) // 6):
                if budget <= 0:
                    break
                sifter, moved = self._sifter(own, own.ranking), []
                for bar in bars.tolist():
                    prices = self._prices(sifter, own.ranking, bar).astype(float)
                    if self._evaluator.by_crossings:
                        length = sifter.length()
                        prices += length / (1 + np.ptp(length))
                    prices[own.ranking[bar]] = np.inf
                    moved += [
                        self._with_pins(sifter.put_back(gap))
                        for gap in prices.argsort(kind="stable")[:2]
                    ]
                improved |= self._offer(own, np.array(moved), self._evaluator.cost(np.array(moved)))
                budget -= len(moved)
