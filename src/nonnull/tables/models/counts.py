"""Binomial counts with their own trials, and Poisson counts with their own exposures."""

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.bounds.tail_tests import smallest
from nonnull.bounds.uneven_counts import fraction_above
from nonnull.families import Poisson
from nonnull.families.binomial import binomial_tail
from nonnull.spelling import option
from nonnull.tables.models.base import PerThresholdModel, Question


class UnevenCounts(PerThresholdModel):
    signed = False

    def __init__(self, counts: Floats, sizes: Floats, binomial: bool) -> None:
        self._binomial = binomial
        self.values = counts / sizes
        codes, pairs = pd.factorize(counts + 1j * sizes)
        order = np.argsort(pairs)
        self._counts, self._sizes = pairs.real[order], pairs.imag[order]
        self._repeats = np.bincount(codes)[order].astype(float)
        self._pair_of_row = np.argsort(order).astype(np.int32)[codes]
        if binomial:
            self.unit, self.label = "the probability of success", "Successes / trials"
            self.usual = (0.05, 0.1, 0.25, 0.5, 0.75)
        else:
            self.unit, self.label = "the rate for each unit of exposure", "Count / exposure"

    def check(self, question: Question, relaxed: bool) -> None:
        if (question.method, question.solver) != ("sharp", "highs"):
            raise ValueError(
                "rows with different trials or exposures have one method of their own; "
                f"leave out {option('method')} and {option('solver')}"
            )

    def one_sided(
        self, threshold: float, sign: int, alpha: float, question: Question, relaxed: bool
    ) -> float:
        if self._is_out_of_range(threshold):
            return float((threshold < 0) == (sign > 0))
        return fraction_above(*self._tails(threshold, sign), self._repeats, alpha)

    def two_sided(self, threshold: float, alpha: float, question: Question, relaxed: bool) -> float:
        return self.one_sided(threshold, 1, alpha, question, relaxed)

    def _is_out_of_range(self, threshold: float) -> bool:
        return threshold < 0 or (self._binomial and threshold > 1)

    def _tails(self, threshold: float, sign: int) -> tuple[Floats, Floats]:
        """The chance of a count further out than each, and of one at least as far."""
        beyond, at_least = (
            binomial_tail(counts, self._sizes, np.clip(threshold, 0, 1))
            if self._binomial
            else Poisson().p_value(counts, max(threshold, 0) * self._sizes)
            for counts in (self._counts + 1, self._counts)
        )
        return (beyond, at_least) if sign > 0 else (1 - at_least, 1 - beyond)

    def largest_effect(self) -> float:
        return float(np.quantile(self.values, 1 - min(10 / self.n, 0.1)) or self.values.max())

    def tests(self, relaxed: bool) -> "UnevenCounts":
        return self

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        if self._is_out_of_range(threshold):
            return np.zeros(self.n if (threshold < 0) == (sign > 0) else 0)
        p = self._tails(threshold, sign)[1]
        return np.repeat(p[p <= level], self._repeats[p <= level].astype(np.int64))

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        if self._is_out_of_range(threshold):
            return np.arange(count), np.full(count, float((threshold < 0) != (sign > 0)))
        p = self._tails(threshold, sign)[1][self._pair_of_row]
        rows = smallest(p, count)
        return rows, p[rows]

    def assumption(self, relaxed: bool) -> str:
        if self._binomial:
            return "binomial counts, each out of its own trials"
        return "Poisson counts, each in proportion to its own exposure"
