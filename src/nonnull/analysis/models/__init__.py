"""Models: how rows are distributed given their effects, with one class for each kind of row."""

from nonnull.analysis.models.base import Fractions, Model, Question
from nonnull.analysis.models.counts import UnevenCounts
from nonnull.analysis.models.estimates import Estimates
from nonnull.analysis.models.p_values import PValues
from nonnull.analysis.models.statistics import Statistics

__all__ = ["Estimates", "Fractions", "Model", "PValues", "Question", "Statistics", "UnevenCounts"]
