"""The paper's region: the Dvoretzky-Kiefer-Wolfowitz band around the empirical CDF."""

import math

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import Family
from nonnull.regions.base import VIOLATION_TOLERANCE, Cdf, Cuts

_SPLIT = 8


def dkw_radius(n: int, alpha: float) -> float:
    """The band's half-width, the paper's tau."""
    return math.sqrt((math.log(2) - math.log(alpha)) / (2 * n))


class DkwBand:
    """All CDFs within the DKW radius of the empirical one, at every observation."""

    def __init__(self, ordered: Floats, family: Family, alpha: float) -> None:
        self._ordered = ordered
        self._family = family
        self._radius = dkw_radius(ordered.size, alpha)
        blocks = min(ordered.size, max(128, int(2 / self._radius)))
        self._coarse = np.unique(np.linspace(0, ordered.size - 1, blocks).astype(np.int64))
        self.anchors = ordered[self._coarse]

    def first_cuts(self) -> Cuts:
        ranks = np.unique(np.linspace(0, self._ordered.size - 1, 11).astype(np.int64))
        return self._cuts(ranks, ranks)

    def violated(self, cdf: Cdf, most: int) -> Cuts | None:
        """Search blocks of ranks, and open only those that monotonicity cannot clear."""
        n = self._ordered.size
        allowed = self._radius * (1 + VIOLATION_TOLERANCE)
        ranks = self._coarse[None, :]
        too_low, too_high = [], []
        while ranks.size:
            values = self._ordered[ranks]
            at = cdf(values)
            before = cdf(self._family._just_below(values)) if self._family.discrete else at
            shortfall, surplus = (ranks + 1) / n - at, before - ranks / n
            worst = max(shortfall.max(), surplus.max())
            if worst > allowed:
                too_low.append((ranks[shortfall > allowed], shortfall[shortfall > allowed]))
                too_high.append((ranks[surplus > allowed], surplus[surplus > allowed]))
                if worst > 1.5 * allowed:
                    break
            left, right = ranks[:, :-1], ranks[:, 1:]
            ceiling = np.maximum(right / n - at[:, :-1], before[:, 1:] - (left + 1) / n)
            # Inside a run of ties the ends are the worst ranks already.
            doubtful = (ceiling > max(allowed, worst)) & (values[:, :-1] < values[:, 1:])
            doubtful &= right - left > 1
            left, width = left[doubtful], (right - left)[doubtful]
            parts = int(width.max(initial=1))
            parts = parts if parts * width.size < 2048 else min(parts, _SPLIT)
            ranks = left[:, None] + width[:, None] * np.arange(parts + 1) // parts
        if not too_low:
            return None
        return self._cuts(self._worst(too_low, most), self._worst(too_high, most))

    def _worst(self, found: list[tuple[Integers, Floats]], most: int) -> Integers:
        """The worst violator in each of `most` equal stretches of ranks."""
        ranks, sizes = (np.concatenate(part) for part in zip(*found, strict=True))
        ranks = ranks[np.argsort(-sizes, kind="stable")]
        return ranks[np.unique(ranks * most // self._ordered.size, return_index=True)[1]]

    def _cuts(self, floor_ranks: Integers, ceiling_ranks: Integers) -> Cuts:
        ordered, radius = self._ordered, self._radius
        floored, capped = ordered[floor_ranks], ordered[ceiling_ranks]
        floors = ordered.searchsorted(floored, "right") / ordered.size - radius
        ceilings = ordered.searchsorted(capped, "left") / ordered.size + radius
        signs = np.repeat([-1.0, 1.0], [floors.size, ceilings.size])
        return Cuts(
            points=np.concatenate([floored, self._family._just_below(capped)]),
            weights=np.diag(signs / radius),
            limits=np.concatenate([-floors, ceilings]) / radius,
        )
