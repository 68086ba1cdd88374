"""Estimates whose standard errors were derived from their tests against 0."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.bounds.sides import SIDES
from nonnull.tables.models.base import Question
from nonnull.tables.models.estimates import Estimates


class DerivedEstimates(Estimates):
    """Their sizes err towards 0, so they cannot show that an effect is small."""

    def thresholds(self, question: Question) -> Floats:
        thresholds = super().thresholds(question)
        is_inward = question.side != "absolute" and np.any(
            SIDES[question.side].sign * thresholds < 0
        )
        if question.interval or is_inward:
            outward = f"give --thresholds of 0 or {question.side}"
            advice = "leave out --interval" if question.interval else outward
            raise ValueError(
                "standard errors that are derived from p-values can show that effects are large, "
                f"but not that they are small; {advice}"
            )
        return thresholds
