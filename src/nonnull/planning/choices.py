"""Choose among a plan's designs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nonnull.arrays import check_positive, check_whole


@dataclass(frozen=True)
class Design:
    """`replicates` for each hypothesis and group, their `cost`, and the promised `discoveries`.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 1800 + [3] * 200)
    >>> nonnull.plan(x, replicates=[2, 8]).cheapest_for(50).replicates
    2
    """

    replicates: int
    cost: float
    discoveries: int


class Choices:
    """For a plan that has `replicates`, `cost` and `discoveries` for each design."""

    def best_within(self: Any, budget: float) -> Design | None:
        """The most discoveries for this cost, as cheaply as they can be had; None if none."""
        check_positive(budget, "budget")
        most = self.discoveries[self.cost <= budget].max(initial=0)
        return self.cheapest_for(int(most)) if most else None

    def cheapest_for(self: Any, discoveries: int) -> Design | None:
        """The cheapest design that promises this many; None if none does."""
        check_whole(discoveries, "discoveries")
        enough = np.flatnonzero(self.discoveries >= discoveries)
        if not enough.size:
            return None
        i = enough[self.replicates[enough].argmin()]
        return Design(int(self.replicates[i]), float(self.cost[i]), int(self.discoveries[i]))
