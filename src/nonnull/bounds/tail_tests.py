"""Each row's own test of whether its effect is beyond a threshold."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import Family, StudentT
from nonnull.regions.cells import Cells

_PROBES = 64


class Tests(Protocol):
    @property
    def n(self) -> int: ...

    @property
    def signed(self) -> bool:
        """Whether an effect can be negative."""

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        """Those of at most `level`, for an effect above the threshold (sign 1) or below it (-1)."""

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        """So many rows with the smallest of those p-values, and the p-values."""


def smallest(values: Floats, count: int) -> Integers:
    """The positions of so many, in order of value and then of position."""
    near = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return near[np.argsort(values[near], kind="stable")[:count]]


@dataclass(frozen=True)
class FamilyTests:
    """For statistics of one family, of which `least` and `most` are the sorted limits.

    They differ by the rounding. If `relaxed`, the noise is only at most as stated.
    `unsorted` are what the two were sorted from, if the rows have an order of their own.
    """

    family: Family
    least: Floats
    most: Floats
    relaxed: bool = False
    unsorted: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, ordered: Floats, family: Family, relaxed: bool = False) -> "FamilyTests":
        cells = Cells(ordered, family)
        if family.discrete or not cells.wide:
            return cls(family, ordered, ordered, relaxed)
        least, most = cells.starts(ordered), cells.ends(ordered)
        # A cell widens at a power of ten, where fewer decimals are kept.
        least, most = np.minimum.accumulate(least[::-1])[::-1], np.maximum.accumulate(most)
        return cls(family, least, most, relaxed)

    @property
    def n(self) -> int:
        return self.least.size

    @property
    def signed(self) -> bool:
        return self.family.effect_range[0] < 0

    def outwards(self, sign: int) -> Floats:
        """The statistics from the weakest evidence to the strongest, rounded against it."""
        return self.least if sign > 0 else self.most[::-1]

    def p_values(self, x: Floats, thresholds: Floats | float, sign: int) -> Floats:
        if self.relaxed and type(self.family) is StudentT:
            # Across 0, more degrees of freedom can make a tail heavier.
            thresholds = sign * np.maximum(sign * thresholds, 0)
        nulls = np.clip(thresholds, *self.family.effect_range)
        p = self.family.p_value(x, nulls) if sign > 0 else self.family.checked_cdf(x, nulls)
        # Narrower noise crowds the p-values towards a half, so only those below it are valid.
        p = np.where(p < 0.5, p, 1.0) if self.relaxed else p
        return np.where(sign * (nulls - thresholds) > 0, 0.0, p)

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        x = self.outwards(sign)
        # The p-values fall along x, so a few probes show about where the small ones start.
        probes = self.n - np.geomspace(1, self.n, _PROBES).astype(np.int64)
        large = probes[self.p_values(x[probes], threshold, sign) > level]
        p = self.p_values(x[large.max(initial=-1) + 1 :], threshold, sign)
        return p[p <= level]

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        least, most = self.unsorted or (self.least, self.most)
        x = self.outwards(sign)[::-1][:count]
        # Rounding only weakens a value, so these include the strongest, and are few to sort.
        near = np.flatnonzero(least >= x[-1] if sign > 0 else most <= x[-1])
        rows = near[smallest(-least[near] if sign > 0 else most[near], count)]
        return rows, self.p_values(x, threshold, sign)

    def rejections(self, thresholds: Floats, sign: int, levels: Floats) -> Integers:
        """How many p-values are at most each level, with a row for each threshold."""
        x, shape = self.outwards(sign), (thresholds.size, levels.size)
        low, high = np.zeros(shape, np.int64), np.full(shape, self.n)
        for _ in range(self.n.bit_length()):
            middle = np.minimum((low + high) // 2, self.n - 1)
            small = self.p_values(x[middle], thresholds[:, None], sign) <= levels
            low, high = np.where(small, low, middle + 1), np.where(small, middle, high)
        return self.n - high
