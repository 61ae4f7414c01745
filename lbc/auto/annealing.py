"""A good stacking for a bar that has too many to list: simulated annealing on its length.

See Kirkpatrick, Gelatt and Vecchi, *Optimization by Simulated Annealing*, 1983.
"""

import math
import random
from functools import partial
from itertools import pairwise

import numpy as np

from exact_dp.message_passing.incumbent import Incumbent
from lbc_models.basics.numbers import Array
from lbc_models.problem.integer_geometry import RIGHTWARD, IntegerGeometry
from lbc_models.search.clock import Clock

#: The moves at one temperature: at most, and for each block. More search better, but look at the
#: clock less often.
MOVES_A_ROUND, MOVES_A_BLOCK = 2000, 50
#: The temperature falls over so many rounds, and by at most this factor. The later rounds stay
#: cold, as that is where blocks are fitted exactly.
COOLING_ROUNDS, MOST_COOLING = 20, 1000
#: The shares of trades that exchange whole gaps, that only raise a block, and that only lower one.
#: The rest exchange two blocks, which shifts least and so is accepted most.
WHOLE_GAPS, ONLY_RISING, ONLY_FALLING = 0.1, 0.1, 0.1
#: Free blocks have far more orders than the two chains, so they get most moves.
TRADES_A_SWAP = 4
#: The effort for a lone bar, whose targets are certain. Among many, far less pays.
MOST_ROUNDS = 400


class _AnnealedBar:
    """The linked blocks in order, and the free blocks in the gaps below, between and above."""

    def __init__(self, g: IntegerGeometry, stack: list[int], centre: Array) -> None:
        bar = g.bar[stack[0]]
        self.height = {block: int(g.height[block]) for block in stack}
        free = bool(g.has_free_blocks[bar])
        self.base = [] if free else [block for block in stack if g.link[block] < 0]
        self.linked = [block for block in stack if g.link[block] >= 0]
        self.gaps: list[list[int]] = [[]]
        for block in stack[len(self.base) :]:
            if g.link[block] < 0:
                self.gaps[-1].append(block)
            else:
                self.gaps.append([])
        self.y = [int(centre[block]) for block in self.linked]
        self.rightward = {block: g.role[block] == RIGHTWARD for block in self.linked}
        self.target, self.climb = {}, {}
        for block in self.linked:
            link, partner = g.link[block], g.partner[block]
            partner_y = 0 if partner == block else int(centre[partner])
            self.target[block] = max(int(g.between[link]), partner_y)
            self.climb[block] = int(g.arity[link]) - 1
        #: Nothing may come between the blocks of a bundle that stays together.
        self.held = {b for b in self.linked if g.touches_next[b] or g.touches_next[b - 1]}
        inner = [
            i
            for i, (lower, upper) in enumerate(pairwise(self.linked), 1)
            if lower not in self.held or g.bundle[lower] != g.bundle[upper]
        ]
        self.open_gaps = [0, *inner, len(self.linked)] if free else []

    def cost(self, block: int, y: int) -> int:
        """A block's length to its target. Above it, the block lifts all the link's other risers."""
        over = y - self.target[block]
        return over * self.climb[block] if over > 0 else -over

    def stack(self) -> list[int]:
        stack = self.base + self.gaps[0]
        for block, gap in zip(self.linked, self.gaps[1:], strict=True):
            stack += [block, *gap]
        return stack

    def trade(self, rng: random.Random, allowed: float) -> int:
        """Exchange up to one block, or all, between two gaps, if that costs less than allowed."""
        count = len(self.open_gaps)
        a = rng.randrange(count - 1)
        b = a + 1 if rng.random() < 0.5 else rng.randrange(a + 1, count)
        a, b, kind = self.open_gaps[a], self.open_gaps[b], rng.random()
        lower, upper = self.gaps[a], self.gaps[b]
        if kind < WHOLE_GAPS:
            rising, falling = lower[:], upper[:]
        else:
            rising = [rng.choice(lower)] if lower and kind < 1 - ONLY_FALLING else []
            falling = [rng.choice(upper)] if upper and kind > WHOLE_GAPS + ONLY_RISING else []
        height_of = self.height.__getitem__
        shift = sum(map(height_of, falling)) - sum(map(height_of, rising))
        change = 0
        for i in range(a, b) if shift else ():
            block, y = self.linked[i], self.y[i]
            change += self.cost(block, y + shift) - self.cost(block, y)
        if change > allowed:
            return 0
        self.gaps[a] = [block for block in lower if block not in rising] + falling
        self.gaps[b] = [block for block in upper if block not in falling] + rising
        self.y[a:b] = [y + shift for y in self.y[a:b]]
        return change

    def swap(self, rng: random.Random, allowed: float) -> int:
        """Exchange consecutive blocks of opposite chains, if that costs less than allowed."""
        i = rng.randrange(len(self.linked) - 1)
        lower, upper = self.linked[i : i + 2]
        if self.rightward[lower] == self.rightward[upper] or self.held & {lower, upper}:
            return 0
        shift = (self.height[upper] - self.height[lower]) // 2
        y, upper_y = self.y[i : i + 2]
        change = self.cost(upper, y + shift) + self.cost(lower, upper_y + shift)
        change -= self.cost(lower, y) + self.cost(upper, upper_y)
        if change > allowed:
            return 0
        self.linked[i : i + 2], self.y[i : i + 2] = (upper, lower), (y + shift, upper_y + shift)
        return change


def anneal_all(incumbent: Incumbent, bars: list[int], clock: Clock) -> None:
    """Improve these bars: all quickly first, so that a short time limit leaves none as it was."""
    for bar in bars:
        clock.check()
        _improve(incumbent, bar, 1, clock)
    # The models that follow need most of the time, to give a bound.
    patience = Clock(clock.remaining / 4)
    for bar in bars:
        if patience.remaining:
            _improve(incumbent, bar, max(2, MOST_ROUNDS // len(bars) ** 2), patience)


def _improve(incumbent: Incumbent, bar: int, rounds: int, clock: Clock) -> None:
    """Anneal for length, and keep the outcome unless the objective says that it is worse."""
    g, centre = incumbent.geometry, incumbent.centre
    before = incumbent.stacking[g.start[bar] : g.start[bar + 1]].tolist()
    stack = np.array(_anneal(g, before, centre, rounds, clock))
    is_linked = g.link[stack] >= 0
    blocks, y = stack[is_linked], (g.height[stack].cumsum() - g.height[stack] // 2)[is_linked]
    cost = partial(incumbent.objective.block_cost, g, blocks, other_y=centre[g.partner[blocks]])
    if cost(y).sum() <= cost(centre[blocks]).sum():
        incumbent.take_stacks({bar: stack[g.first_movable[bar] - g.start[bar] :].tolist()})


def _anneal(
    geometry: IntegerGeometry, stack: list[int], centre: Array, most_rounds: int, clock: Clock
) -> list[int]:
    """Shorten a bar's links while the other bars keep these centres. Stops quietly on time."""
    bar, rng = _AnnealedBar(geometry, stack, centre), random.Random(0)
    moves = [bar.trade] * TRADES_A_SWAP if bar.open_gaps else []
    if len({*bar.rightward.values()}) > 1:
        moves.append(bar.swap)
    cost = best_cost = sum(map(bar.cost, bar.linked, bar.y))
    lowest, highest = geometry.centre_range
    least = sum(bar.cost(b, min(max(bar.target[b], lowest[b]), highest[b])) for b in bar.linked)
    # The finest change that a move can make sets the final temperature.
    heights = sorted({0, *bar.height.values()})
    hot = sum(heights) / len(heights)
    cold = max(hot / MOST_COOLING, min(b - a for a, b in pairwise(heights)) / 4)
    free = sum(map(len, bar.gaps))
    rounds = min(most_rounds, 1 + free * len(bar.linked) // 4) if moves else 0
    for done in range(rounds):
        if best_cost <= least or not clock.remaining:
            break
        cooling = min(rounds, COOLING_ROUNDS)
        temperature = hot * (cold / hot) ** min(1, (done + 1) / cooling)
        for _ in range(min(MOVES_A_ROUND, MOVES_A_BLOCK * len(stack))):
            move = rng.choice(moves)
            # Metropolis's rule: a move that costs c is taken with the chance exp(-c / temperature).
            allowed = -temperature * math.log(1 - rng.random())
            cost += move(rng, allowed)
            if cost < best_cost:
                best_cost, stack = cost, bar.stack()
    return stack
