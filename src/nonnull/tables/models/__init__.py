"""Models: how rows are distributed given their effects, with one class for each kind of row."""

from nonnull.tables.models.base import Fractions, Model, Question
from nonnull.tables.models.corrected import CorrectedEstimates
from nonnull.tables.models.counts import UnevenCounts
from nonnull.tables.models.derived import DerivedEstimates
from nonnull.tables.models.estimates import Estimates, RoundingErrors
from nonnull.tables.models.p_values import DirectedPValues, PValues
from nonnull.tables.models.statistics import Statistics
from nonnull.tables.models.uneven_t import UnevenT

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
