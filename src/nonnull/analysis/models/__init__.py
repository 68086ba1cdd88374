"""Models: how rows are distributed given their effects, with one class for each kind of row."""

from nonnull.analysis.models.base import Fractions, Model, Question
from nonnull.analysis.models.corrected import CorrectedEstimates
from nonnull.analysis.models.counts import UnevenCounts
from nonnull.analysis.models.derived import DerivedEstimates
from nonnull.analysis.models.estimates import Estimates, RoundingErrors
from nonnull.analysis.models.p_values import DirectedPValues, PValues
from nonnull.analysis.models.statistics import Statistics
from nonnull.analysis.models.uneven_t import UnevenT

__all__ = [
    "CorrectedEstimates",
    "DerivedEstimates",
    "DirectedPValues",
    "Estimates",
    "Fractions",
    "Model",
    "PValues",
    "Question",
    "RoundingErrors",
    "Statistics",
    "UnevenCounts",
    "UnevenT",
]
