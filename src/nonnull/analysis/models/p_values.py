"""p-values alone."""

import numpy as np

from nonnull.analysis.models.base import Fractions, Model, Question
from nonnull.arrays import Floats
from nonnull.bounds.p_values import non_null_fraction


class PValues(Model):
    unit = "any departure from the null; p-values give no size or direction"
    label = "p-value"

    def __init__(self, values: Floats) -> None:
        self.values = values

    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        sized = question.thresholds is not None and question.cutoffs.tolist() != [0]
        if sized or question.interval or question.side == "below":
            raise ValueError(
                "p-values alone give only a lower bound on the non-nulls; for --thresholds, --side "
                "or --interval, give --column a statistic or an estimate"
            )
        fraction = non_null_fraction(self.values, question.alpha, question.method)
        return Fractions(np.zeros(1), np.array([fraction]))

    def rejections(self, threshold: float, sign: int, level: float) -> int:
        return int((self.values < level).sum())

    def bonferroni(self, thresholds: Floats, side: str, alpha: float) -> np.ndarray:
        return super().bonferroni(thresholds, "above", alpha)

    def assumption(self, relaxed: bool) -> str:
        return "p-values that are valid, or conservative, under the null"
