"""The exact search: grow orders from the left, and drop each prefix whose bound cannot win.

Prefixes wait in one list for each length. A round goes through the lengths, and extends those
prefixes of each that have the lowest bounds. So the first rounds find good orders early, nothing
is done twice, and the lowest bound that still waits holds for every order. This is the method of
Vadlamudi, Gaurav, Aine and Chakrabarti, *Anytime Column Search*, 2012.
"""

from itertools import islice, permutations

import numpy as np

from lbc.ordering.bounds import Bounded, PrefixBounds, cost_type, joined, table_cells
from lbc.ordering.constraints import Constraints, LeftOf
from lbc.ordering.evaluation import Evaluator
from lbc.ordering.settling import Settler, stacking_steps
from lbc_models.basics.numbers import Array

#: How many prefixes of each length a round extends: in the first, and at most. Narrow rounds
#: improve the best order sooner, and wide ones spend less on choosing.
FIRST_WIDTH, WIDENING, MOST_WIDTH = 200, 4, 100_000
#: So many prefixes are extended in one go, which keeps their arrays in the cache.
PREFIXES_AT_ONCE = 2000
#: A waiting prefix takes about 50 bytes. Past so many, only the longest ones are extended.
MOST_WAITING = 6_000_000
#: A cell of a table takes 8 bytes. This allows about 19 bars.
MOST_TABLE_CELLS = 60_000_000
#: Python's integers take about this many times the memory and the time of NumPy's.
LONG_NUMBER_FACTOR = 8
#: What one step of effort buys: cells of the tables, or bars in the prefixes that are extended.
CELLS_A_STEP, BARS_A_STEP = 6000, 1100
#: The effort of extending any prefixes at all.
STEPS_A_BATCH = 4


def tables_fit(evaluator: Evaluator) -> bool:
    """Whether the tables over all sets of bars fit in memory."""
    if evaluator.bar_count >= MOST_TABLE_CELLS.bit_length():
        return False
    return table_cells(evaluator) * _number_factor(evaluator) <= MOST_TABLE_CELLS


def table_steps(evaluator: Evaluator) -> int:
    """The effort of filling those tables."""
    return table_cells(evaluator) * _number_factor(evaluator) // CELLS_A_STEP


def _number_factor(evaluator: Evaluator) -> int:
    return LONG_NUMBER_FACTOR if cost_type(evaluator) is object else 1


class PrefixSearch:
    """Finds the best order and raises its bound. It can be stopped and run again."""

    def __init__(self, settler: Settler, constraints: Constraints) -> None:
        self._settler, self._evaluator = settler, settler.quick
        self._count = constraints.bar_count
        self._bounds = PrefixBounds(
            self._evaluator, _without_mirror_images(self._evaluator, constraints), settler.clock
        )
        #: By length, the prefixes that wait. A length without any has no entry.
        self._waiting = {0: self._bounds.root()}
        self._width = FIRST_WIDTH
        self._prove()

    @property
    def is_finished(self) -> bool:
        """Whether every order is settled or ruled out."""
        return not self._waiting

    def run(self, steps: float) -> int:
        """Search until it is finished, or about this effort is spent. Returns what was spent."""
        spent = 0
        while self._waiting and spent < steps:
            for length in range(self._count + 1):
                if spent < steps and length in self._waiting and self._has_room(length):
                    spent += self._advance(length, steps - spent)
                    self._prove()
            self._width = min(WIDENING * self._width, MOST_WIDTH)
        return spent

    def _has_room(self, length: int) -> bool:
        waiting = sum(len(prefixes.bound) for prefixes in self._waiting.values())
        is_crowded = waiting * _number_factor(self._evaluator) > MOST_WAITING
        return not is_crowded or length == max(self._waiting)

    def _prove(self) -> None:
        lowest = (prefixes.bound.min() for prefixes in self._waiting.values())
        bounds = [self._settler.doubt, *map(self._evaluator.least_exact, lowest)]
        self._settler.best.prove(min(bounds))

    def _advance(self, length: int, steps: float) -> int:
        """Extend or settle the most promising prefixes of one length."""
        if length < self._count:
            count = min(self._width // _number_factor(self._evaluator), steps / self._price(length))
            return self._extend(self._take(length, int(count) + 1), length)
        count = min(self._width, steps * 1000 / stacking_steps(self._evaluator, 1000))
        if self._settler.steps_a_solve:
            # Solves are dear, so most wait until all the likelier orders are known.
            count = min(self._width / FIRST_WIDTH, steps / self._settler.steps_a_solve)
        orders = self._take(length, int(count) + 1)
        return self._settler.settle(orders.bars.T.argsort(axis=1), orders.bound)

    def _price(self, length: int) -> float:
        """The effort of extending one prefix."""
        evaluator = self._evaluator
        bars = self._count * evaluator.chart_count * _number_factor(evaluator)
        return bars * (2 if evaluator.tariff.crossing else 1) / BARS_A_STEP

    def _take(self, length: int, count: int) -> Bounded:
        """Remove the prefixes with the lowest bounds from their list."""
        waiting = self._waiting.pop(length)
        is_alive = waiting.bound < self._settler.limit
        alive = is_alive.nonzero()[0]
        if len(alive) > count:
            # Ties go to the earlier prefix, so that every machine takes the same ones.
            bounds = waiting.bound[alive]
            threshold = np.partition(bounds, count)[count]
            alive = np.append(alive[bounds < threshold], alive[bounds == threshold])[:count]
            is_alive[alive] = False
            self._waiting[length] = waiting.take(is_alive.nonzero()[0])
        return waiting.take(alive)

    def _extend(self, parents: Bounded, length: int) -> int:
        count, found = len(parents.bound), []
        spent = int(count * self._price(length))
        for start in range(0, count, PREFIXES_AT_ONCE):
            self._settler.clock.check()
            batch = parents.take(np.arange(start, min(count, start + PREFIXES_AT_ONCE)))
            children = self._bounds.children(batch, length, self._settler.limit)
            spent += STEPS_A_BATCH * self._evaluator.chart_count
            if not len(children.bound):
                continue
            if length + 1 == self._count and self._evaluator.has_hyperlinks:
                # Only a whole order says where the ends of a hyperlink are.
                rankings = children.bars.T.argsort(axis=1)
                least = self._evaluator.least_cost(rankings, self._settler.clock)
                children = children._replace(
                    bound=np.maximum(children.bound, least.astype(children.bound.dtype))
                )
                spent += stacking_steps(self._evaluator, len(rankings)) // 4
            found.append(children)
        if found:
            earlier = [self._waiting[length + 1]] if length + 1 in self._waiting else []
            self._waiting[length + 1] = joined(earlier + found)
        return spent


def _without_mirror_images(evaluator: Evaluator, constraints: Constraints) -> Constraints:
    """Where an order costs what its mirror image does, allow only one of the two."""
    # A hyperlink's blocks in between join the leftward chain, so its mirror image differs.
    if evaluator.has_hyperlinks or not constraints.allow_mirroring:
        return constraints
    heights = evaluator.geometry.bar_height.reshape(-1, evaluator.bar_count).sum(axis=0)
    second, tallest = heights.argsort(kind="stable")[-2:].tolist()
    rule = LeftOf([tallest], [second], "the tallest bar stands left of the second tallest")
    return Constraints(constraints.bar_count, (*constraints.items, rule))


def settle_every_order(settler: Settler, constraints: Constraints, steps: float) -> None:
    """List the orders, where the bars are too many for the tables but nearly all are pinned."""
    evaluator, unpinned = settler.quick, constraints.unpinned
    start = settler.best.ranking
    every = permutations(np.sort(start[unpinned]).tolist())

    def rankings_of(places: Array) -> Array:
        rankings = np.tile(start, (len(places), 1))
        rankings[:, unpinned] = places
        return rankings

    places, bounds = [], []
    while batch := list(islice(every, evaluator.copies_at_once)):
        settler.clock.check()
        rankings = rankings_of(np.array(batch))
        rankings = rankings[constraints.hold(rankings)]
        rankings = rankings[evaluator.fixed_cost(rankings) < settler.limit]
        if len(rankings):
            places.append(rankings[:, unpinned])
            bounds.append(evaluator.least_cost(rankings, settler.clock))
    if places:
        all_places, all_bounds = np.concatenate(places), np.concatenate(bounds)
        rising = all_bounds.argsort(kind="stable")
        size = 1 if settler.steps_a_solve else evaluator.copies_at_once
        for first in range(0, len(rising), size):
            chosen = rising[first : first + size]
            lowest = all_bounds[chosen[0]]
            if lowest >= settler.limit:
                break
            settler.best.prove(min(settler.doubt, evaluator.least_exact(lowest)))
            if steps <= 0:
                return
            steps -= settler.settle(rankings_of(all_places[chosen]), all_bounds[chosen])
    settler.best.prove(settler.doubt)
