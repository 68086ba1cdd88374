"""The pilot's design as it was stated, held against the table's degrees of freedom (df).

More df than the design leaves suggest a larger pilot, and then every promise is too high: it counts
on a gain in precision that the follow-up will not have. Fewer df can only lower a promise, provided
that the follow-up is taken to lose as many.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, polygamma

from nonnull.families import ShiftedT, StudentT
from nonnull.planning.sizes import residual_df
from nonnull.report import table_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option
from nonnull.tables.dataset import Dataset
from nonnull.tables.models.estimates import Estimates
from nonnull.tables.models.statistics import UnevenT

# A pilot may be this much larger than stated, as when its size is given roughly.
_ROUGHLY = 1.05
# One model seldom fits more groups than this.
_MOST_GROUPS = 6
# Real data seldom lend a moderated t more df than this.
_USUAL_PRIOR = 12
# From here on, df that are recovered from p-values need not come out whole.
_MANY_DF = 100


@dataclass(frozen=True)
class PilotDesign:
    """`sizes` has one number for equal groups, and `groups` is how many the costs count.

    The `messages` say how the df were explained, or that they hardly can be.
    """

    sizes: tuple[int, ...]
    groups: int
    paired: bool = False
    covariates: int = 0
    messages: tuple[Message, ...] = ()

    @property
    def is_equal(self) -> bool:
        return self.sizes[0] == self.sizes[-1]

    @property
    def df_as_pairs(self) -> int:
        """Or as one group."""
        return self.sizes[0] - 1

    @property
    def df_as_two_groups(self) -> int:
        return residual_df((self.sizes[0], self.sizes[-1]))


@dataclass(frozen=True)
class TableDf:
    """The df of a complete row or, if they are `moderated` and include a prior's, a typical one."""

    value: float
    moderated: bool
    by_row: bool

    @classmethod
    def of(cls, dataset: Dataset) -> "TableDf | None":
        model, tool = dataset.model, dataset.format
        if not isinstance(model.family, StudentT):
            return None
        own, df = model.df if isinstance(model, Estimates | UnevenT) else None, model.family.df
        is_fractional = own is None and df < _MANY_DF and abs(df - round(df)) > 0.01
        if isinstance(model.family, ShiftedT) or tool.moderated or tool.extra_df or is_fractional:
            return cls(df, moderated=True, by_row=own is not None)
        # Welch's df come close to those of the pooled test, from below.
        most = round(df) if own is None else math.ceil(own.max() - 0.01)
        return cls(most, moderated=False, by_row=own is not None)

    def __str__(self) -> str:
        which = (" (typically)" if self.moderated else " (at most)") if self.by_row else ""
        return f"{round(self.value, 1):,.7g} degrees of freedom{which}"

    @property
    def as_two_groups(self) -> str:
        """The option that fits, if nothing else was fitted."""
        samples = round(self.value - self.moderated * _USUAL_PRIOR / 3) + 2
        equal = option("pilot_replicates", max(samples // 2, 2))
        if self.moderated:
            return f"about {equal}"
        if samples % 2:
            unequal = option("pilot_replicates", (samples // 2, samples // 2 + 1))
            return f"{unequal} (or their own sizes, which add up to {samples:,})"
        return equal

    @property
    def as_one_group(self) -> str:
        return f"for one group, or pairs, give {option('pilot_replicates', round(self.value) + 1)}"

    @property
    def advice(self) -> str:
        if self.moderated:
            return f"Two groups that give so many would be {self.as_two_groups}."
        return f"For two groups give {self.as_two_groups}; {self.as_one_group}."


def held_against(
    stated: PilotDesign, dataset: Dataset, *, said_one: bool, may_pair: bool, trusted: bool
) -> PilotDesign:
    """With the pairs and covariates that the df show, and anything that should be said.

    `said_one` is whether one group, or pairs, were stated outright. A `trusted` design is never
    questioned, and its follow-up still loses the df that the pilot lost.
    """
    df = TableDf.of(dataset)
    if df is None:
        return stated
    # A moderated t has too many df to tell one group from two.
    left = stated.df_as_pairs if said_one and not df.moderated else stated.df_as_two_groups
    if df.value + 2 > _ROUGHLY * (left + 2):
        return stated if trusted else _with_more_df(stated, df, left, dataset)
    design = _with_terms(stated, df, may_pair)
    if trusted or df.value > left - 0.5:
        return design
    tool = dataset.format
    return _with_fewer_df(design, df, said_one or bool(tool.name and not tool.compares_groups))


def _with_more_df(stated: PilotDesign, df: TableDf, left: int, dataset: Dataset) -> PilotDesign:
    each = {size - 1 for size in stated.sizes}
    room = stated.df_as_two_groups + (_MOST_GROUPS - 2) * max(each)
    advice = df.advice
    if left < df.value <= stated.df_as_two_groups:
        advice = (
            f"For two separate groups give {option('groups', 2)}, without {option('paired')}; "
            f"{df.as_one_group}."
        )
    if df.moderated:
        if df.value <= left + _USUAL_PRIOR or _has_large_prior(dataset, df.value, left):
            return stated
        is_explained = df.value <= room + _USUAL_PRIOR or _has_large_prior(dataset, df.value, room)
    elif df.by_row or df.value <= stated.df_as_two_groups:
        is_explained = df.value <= room
    else:
        is_explained = df.value <= room and any((df.value - left) % step == 0 for step in each)
    # A prior, or a mixed model's df for each row, could explain any number.
    if not (is_explained or df.moderated or df.by_row):
        raise ValueError(
            f"the table has {df}, but {option('pilot_replicates', stated.sizes)} leaves only "
            f"{left:,}. If the pilot was larger, every promise would be too high. {advice} If the "
            "size is right, as when other groups were fitted too, add "
            f"{option('trust_pilot_size', True)}"
        )
    if is_explained and dataset.format.compares_groups:
        return replace(stated, messages=(say.pilot_has_other_groups(str(df), df.as_two_groups),))
    warning = say.pilot_has_more_df(str(df), stated.sizes, left, advice)
    return replace(stated, messages=(warning, say.pilot_may_be_larger()))


def _has_large_prior(dataset: Dataset, df: float, residual: int) -> bool:
    """Whether the standard errors are as alike as so few residual df would leave them.

    Under limma's model a moderated variance is a constant over a beta variable, whose logarithm
    has the variance below. Neighbours in mean level are compared, which takes out any trend.
    """
    model, levels = dataset.model, dataset.chosen.levels
    if not isinstance(model, Estimates) or model.n < 2:
        return False
    logs = 2 * np.log(model.errors if levels is None else model.errors[np.argsort(levels)])
    variance = (np.median(np.abs(np.diff(logs))) / ndtri(0.75)) ** 2 / 2
    expected = polygamma(1, (df - residual) / 2) - polygamma(1, df / 2)
    # Weights that differ between rows add a little.
    return bool(variance <= 2 * expected + 0.02)


def _with_terms(stated: PilotDesign, df: TableDf, may_pair: bool) -> PilotDesign:
    most = math.floor(df.value + 0.01)
    is_like_pairs = most <= stated.df_as_pairs or (df.moderated and _is_far_short(stated, most))
    paired = stated.paired or (
        stated.groups == 2 and may_pair and stated.is_equal and is_like_pairs
    )
    left = stated.df_as_pairs if paired or stated.groups == 1 else stated.df_as_two_groups
    return replace(stated, paired=paired, covariates=max(left - most, 0))


def _with_fewer_df(design: PilotDesign, df: TableDf, is_one_group: bool) -> PilotDesign:
    as_pairs, total = design.df_as_pairs, design.sizes[0]
    if is_one_group and design.is_equal and (design.groups == 1 or design.paired):
        # A regression on samples, as in genetics, may fit many covariates.
        if as_pairs / 2 <= df.value and (df.moderated or df.value <= _ROUGHLY * as_pairs):
            return design
    elif design.is_equal and not df.moderated and df.value == as_pairs:
        note = say.pilot_is_paired(str(df), total)
        return replace(design, messages=(note,)) if design.paired else design
    advice = df.advice
    could_be_total = df.value >= total - 2 if df.moderated else df.value == total - 2
    if len(design.sizes) == 1 and total >= 4 and could_be_total:
        halves = option("pilot_replicates", sorted({total // 2, total - total // 2}))
        advice = f"If {total:,} is the total of two groups, give {halves}."
    elif df.moderated:
        advice = "Check that it is the size of each group."
    could_be_pairs = df.moderated and design.is_equal and df.value >= as_pairs
    is_above_pairs = df.value > as_pairs or not design.is_equal
    if could_be_pairs or (is_above_pairs and not _is_far_short(design, df.value)):
        note = say.pilot_has_other_terms(str(df), advice, could_be_pairs, design.paired)
        return replace(design, messages=(note,))
    warning = say.pilot_has_fewer_df(str(df), design.sizes, design.df_as_two_groups, advice)
    if design.groups == 1 and df.value > as_pairs and not df.moderated:
        return replace(design, messages=(warning, say.pilot_may_be_larger()))
    return replace(design, messages=(warning,))


def _is_far_short(design: PilotDesign, df: float) -> bool:
    """Of two groups' df, by more than covariates usually take."""
    left = design.df_as_two_groups
    return left - df > min(max(left / 4, 2), 25)
