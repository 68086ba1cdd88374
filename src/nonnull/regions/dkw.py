"""The paper's region: the Dvoretzky-Kiefer-Wolfowitz band around the empirical CDF."""

import math

import numpy as np
from scipy.special import smirnov

from nonnull.arrays import Floats, Integers
from nonnull.families import Family
from nonnull.families.mixtures import Cdf
from nonnull.regions.base import Cuts, Precision
from nonnull.regions.cells import Cells

_SPLIT = 8
# Constraints within this many ranks of binding are likely to bind next.
_NEAR_RANKS = 2


def dkw_radius(n: int, alpha: float) -> float:
    """The band's half-width, the paper's tau."""
    return math.sqrt((math.log(2) - math.log(alpha)) / (2 * n))


def unspent_alpha(n: int, alpha: float) -> float:
    """By how much the inequality overstates the chance of leaving the band."""
    return alpha - 2 * float(smirnov(n, min(dkw_radius(n, alpha), 1)))


class DkwBand:
    """All CDFs within the DKW radius of the empirical one, at every observation."""

    precision = Precision()

    def __init__(self, ordered: Floats, family: Family, alpha: float) -> None:
        self._ordered = ordered
        self._cells = Cells(ordered, family)
        self._radius = dkw_radius(ordered.size, alpha)
        blocks = min(ordered.size, max(384, int(2 / self._radius)))
        self._coarse = np.unique(np.linspace(0, ordered.size - 1, blocks).astype(np.int64))
        self.anchors = ordered[self._coarse]

    def first_cuts(self) -> Cuts:
        ranks = np.unique(np.linspace(0, self._ordered.size - 1, 11).astype(np.int64))
        return self._cuts(ranks, ranks)

    def tightest(self, cdf: Cdf, most: int) -> tuple[Cuts, Floats]:
        """Search blocks of ranks, and open only those that monotonicity cannot clear."""
        n, radius = self._ordered.size, self._radius
        ranks = self._coarse[None, :]
        seen, gaps = [], []
        worst = radius
        while ranks.size:
            values = self._ordered[ranks]
            at = cdf(self._cells.ends(values))
            before = cdf(self._cells.starts(values)) if self._cells.wide else at
            shortfall, surplus = (ranks + 1) / n - at, before - ranks / n
            gap = np.maximum(shortfall, surplus)
            worst = max(worst, gap.max())
            # Ranks from n up stand for the band's upper edge.
            seen.append((ranks + n * (surplus > shortfall)).ravel())
            gaps.append(gap.ravel())
            if worst > 1.5 * radius:
                break
            left, width = ranks[:, :-1], ranks[:, 1:] - ranks[:, :-1]
            ceiling = np.maximum(shortfall[:, :-1], surplus[:, 1:]) + (width + _NEAR_RANKS) / n
            # Inside a run of ties the ends are the worst ranks already.
            doubtful = (ceiling > worst) & (width > 1) & (values[:, :-1] < values[:, 1:])
            left, width = left[doubtful], width[doubtful]
            parts = int(width.max(initial=1))
            parts = parts if parts * width.size < 2048 else min(parts, _SPLIT)
            ranks = left[:, None] + width[:, None] * np.arange(parts + 1) // parts
        chosen, gap = self._spread_out(np.concatenate(seen), np.concatenate(gaps), most)
        return self._cuts(chosen[chosen < n], chosen[chosen >= n] - n), gap / radius - 1

    def _spread_out(self, ranks: Integers, gaps: Floats, most: int) -> tuple[Integers, Floats]:
        """The largest gaps in order of rank, one to a stretch: far apart if far from fitting."""
        order = np.flatnonzero(gaps >= gaps.max() - self._radius / 20)
        if gaps.max() > 1.05 * self._radius:
            order = np.flatnonzero(gaps > self._radius)
        order = order[np.argsort(-gaps[order], kind="stable")]
        stretches = 2 * most if gaps[order[0]] > 1.05 * self._radius else 64 * most
        firsts = np.unique(ranks[order] * stretches // self._ordered.size, return_index=True)[1]
        chosen = order[np.sort(firsts)[:most]]
        chosen = chosen[np.argsort(ranks[chosen])]
        return ranks[chosen], gaps[chosen]

    def _cuts(self, floor_ranks: Integers, ceiling_ranks: Integers) -> Cuts:
        ordered, radius = self._ordered, self._radius
        floored, capped = ordered[floor_ranks], ordered[ceiling_ranks]
        floors = ordered.searchsorted(floored, "right") / ordered.size - radius
        ceilings = ordered.searchsorted(capped, "left") / ordered.size + radius
        signs = np.repeat([-1.0, 1.0], [floors.size, ceilings.size])
        return Cuts(
            points=np.concatenate([self._cells.ends(floored), self._cells.starts(capped)]),
            weights=np.diag(signs / radius),
            limits=np.concatenate([-floors, ceilings]) / radius,
        )
