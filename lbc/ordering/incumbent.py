"""The best order so far."""

from dataclasses import dataclass

from lbc_models.basics.numbers import Array


@dataclass
class BestOrder:
    """The best ranking and its cost, and how far the search has come."""

    ranking: Array
    cost: int | None = None
    share_done: float = 0.0
    proved: bool = False
    #: The length by which a proved order may miss the least, in exact units.
    gap: int = 0

    def offer(self, rankings: Array, costs: Array) -> bool:
        """Keep the cheapest of these if it is strictly better. Returns whether it was."""
        best = costs.argmin()
        if self.cost is not None and costs[best] >= self.cost:
            return False
        self.ranking, self.cost = rankings[best].copy(), int(costs[best])
        return True
