"""The best order so far, and what is known of all others."""

from dataclasses import dataclass

from lbc_models.basics.numbers import Array


@dataclass
class BestOrder:
    """The best ranking, and exact costs.

    Attributes
    ----------
    cost : int
        The ranking costs at most this.
    bound : int
        No allowed order costs less.
    """

    ranking: Array
    cost: int
    bound: int = 0

    def offer(self, ranking: Array, cost: int) -> None:
        """Keep this ranking if it is strictly cheaper."""
        if cost < self.cost:
            self.ranking, self.cost = ranking.copy(), cost

    def prove(self, bound: int) -> None:
        """Note that no order is cheaper than both this and the best one."""
        self.bound = max(self.bound, min(bound, self.cost))
