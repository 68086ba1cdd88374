"""What each row's own moderated t test says, to set beside the bound."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sides import SIDES
from nonnull.bounds.simes import holm_count
from nonnull.linear.matrix import Matrix
from nonnull.tables.estimate import estimate


class UsualTests:
    """As limma-trend makes them: with one variance for both groups, and Gaussian noise."""

    def __init__(self, matrix: Matrix, side: str) -> None:
        self._fit, self._side = matrix.fit, side
        self._errors = matrix.pooled_errors

    def p_values(self, threshold: float) -> Floats:
        side, effects = SIDES[self._side], self._fit.effect
        beyond = np.abs(effects) - threshold if side.mirrored else side.sign * (effects - threshold)
        tails = stdtr(self._errors.df, -beyond / self._errors.se)
        return np.where(self._fit.has_estimate, np.minimum(len(side.signs) * tails, 1), 1)

    def columns(self) -> dict[str, Floats]:
        """For the table of features."""
        columns = {"effect": self._fit.effect, "se": self._errors.se, "p_value": self.p_values(0)}
        known = np.isfinite(self._errors.se)
        return {name: np.where(known, column, np.nan) for name, column in columns.items()}

    def holm(self, thresholds: Floats, alpha: float) -> Integers:
        n = self._fit.effect.size
        return np.array([holm_count(np.sort(self.p_values(t)), n, alpha) for t in thresholds])

    def count_if_independent(self, thresholds: Floats, alpha: float) -> Integers:
        known = np.isfinite(self._errors.se)
        if not known.any():
            return np.zeros(thresholds.size, np.int64)
        table = {"estimate": self._fit.effect, "se": self._errors.se, "df": self._errors.df}
        rows = pd.DataFrame(table)[known]
        return estimate(
            rows, thresholds=thresholds, alpha=alpha, side=self._side, rows="independent"
        ).count
