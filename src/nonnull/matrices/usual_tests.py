"""What each row's own moderated t or F test says, to set beside the bound."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtr

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sides import SIDES
from nonnull.bounds.simes import holm_count
from nonnull.linear.joint import JointMatrix
from nonnull.linear.matrix import Matrix
from nonnull.tables.estimate import estimate


class UsualTests:
    """As limma-trend makes them: with one variance for all groups, and Gaussian noise."""

    def __init__(self, matrix: Matrix, side: str) -> None:
        self._fit, self._side = matrix.fit, side
        self._errors = matrix.pooled_errors
        self._rank = matrix.points.rank if isinstance(matrix, JointMatrix) else None

    def p_values(self, threshold: float) -> Floats:
        if self._rank is not None:
            return fdtrc(self._rank, self._errors.df, self._f_values())
        side, effects = SIDES[self._side], self._fit.effect
        beyond = np.abs(effects) - threshold if side.mirrored else side.sign * (effects - threshold)
        tails = stdtr(self._errors.df, -beyond / self._errors.se)
        return np.where(self._fit.has_estimate, np.minimum(len(side.signs) * tails, 1), 1)

    def columns(self) -> dict[str, Floats]:
        """For the table of features. A `spread` is the standard deviation of the fitted term."""
        columns = {"effect": self._fit.effect, "se": self._errors.se}
        if self._rank is not None:
            columns = {"spread": self._fit.effect, "f_value": self._f_values()}
        columns["p_value"] = self.p_values(0)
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
        if self._rank is not None:
            table = {"p_value": self.p_values(0)}
        rows = pd.DataFrame(table)[known]
        return estimate(
            rows, thresholds=thresholds, alpha=alpha, side=self._side, rows="independent"
        ).count

    def _f_values(self) -> Floats:
        return (self._fit.effect / self._errors.se) ** 2
