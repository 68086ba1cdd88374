"""What a table says about its effects: one class for each kind of row, behind one interface."""

from nonnull.evidence.base import Evidence, Limits, Question
from nonnull.evidence.counts import UnevenCounts
from nonnull.evidence.estimates import Estimates
from nonnull.evidence.p_values import PValues
from nonnull.evidence.statistics import Statistics

__all__ = ["Estimates", "Evidence", "Limits", "PValues", "Question", "Statistics", "UnevenCounts"]
