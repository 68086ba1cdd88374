"""A table's rows as the pilot of a follow-up."""

import math
from bisect import bisect_right

import numpy as np

from nonnull.families import Gaussian, ShiftedT, StudentT
from nonnull.families.student import MOST_DF
from nonnull.planning.arguments import checked_designs, checked_pilot, groups_of
from nonnull.planning.plans import USUAL_DESIGNS, Plan, plan
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.planning.request import Request
from nonnull.planning.sizes import as_equal_groups, group_sizes
from nonnull.spelling import option
from nonnull.tables.dataset import Dataset
from nonnull.tables.models.base import Model
from nonnull.tables.models.estimates import Estimates
from nonnull.tables.models.p_values import PValues
from nonnull.tables.models.statistics import Statistics, UnevenT
from nonnull.tables.pilot_design import PilotDesign, TableDf, held_against


def pilot_of(dataset: Dataset, request: Request) -> PilotDesign:
    """As it was stated, with what the table's degrees of freedom add."""
    # Replicate columns are read as t statistics if they are correlated.
    dataset = dataset.with_rows("correlated")
    family = _statistics(dataset, request).family
    sizes = _stated_sizes(dataset, request)
    has_two = request.paired or len(sizes) == 2 or request.ratio != 1
    if has_two and request.groups == 1:
        raise ValueError(
            f"two sizes, {option('ratio')} and {option('paired')} mean two groups; leave out "
            f"{option('groups')}"
        )
    if isinstance(family, StudentT) and max(sizes) < 2:
        raise ValueError(
            f"a t statistic needs at least 2 replicates. {_how_to_state(dataset)}".rstrip()
        )
    groups = groups_of(family, sizes, 2 if has_two else request.groups, request.ratio)
    stated = PilotDesign(sizes, groups, request.paired)
    if request.paired and not (stated.is_equal and request.ratio == 1):
        raise ValueError(
            f"with {option('paired')}, give the number of pairs as one number, and no "
            f"{option('ratio')}"
        )
    return held_against(
        stated,
        dataset,
        said_one=request.paired or request.groups == 1,
        may_pair=request.ratio == 1,
        trusted=request.trust_pilot_size
        or bool(dataset.options.replicate_columns or dataset.doubt),
    )


def plan_from(dataset: Dataset, request: Request, pilot: PilotDesign) -> Plan:
    statistics = _statistics(dataset, request)
    return plan(
        statistics.values,
        heavier_tails(dataset, pilot) or statistics.family,
        _designs(request, pilot, request.total or statistics.n),
        pilot.sizes,
        request.correction,
        request.level,
        dataset.alpha,
        side=request.side,
        null=request.null,
        groups=pilot.groups,
        total=request.total,
        cost_per_replicate=request.cost_per_replicate,
        method=request.method,
        noise="at_most" if _is_relaxed(dataset) else "exact",
        rows=dataset.rows,
        ratio=request.ratio,
        paired=pilot.paired,
        covariates=pilot.covariates,
    )


def _stated_sizes(dataset: Dataset, request: Request) -> tuple[int, ...]:
    columns, stated = len(dataset.options.replicate_columns), request.pilot_replicates
    if stated is None and not columns:
        raise ValueError(
            f"say how large the pilot was with {option('pilot_replicates')}: the replicates in "
            f"each group, as 4, or in two unequal groups, as 3,5. {_how_to_state(dataset)}".rstrip()
        )
    sizes = checked_pilot(stated or columns)
    if columns and sizes != (columns,):
        raise ValueError(
            f"{option('replicate_columns')} gives the pilot's replicates; drop "
            f"{option('pilot_replicates')}"
        )
    return sizes


def _how_to_state(dataset: Dataset) -> str:
    df = TableDf.of(dataset)
    return f"The table has {df}. {df.advice}" if df else ""


def heavier_tails(dataset: Dataset, pilot: PilotDesign) -> ShiftedT | None:
    """A plan knows the pilot's size, and so how far a tool's z-scores are from Gaussian."""
    extra_df = dataset.format.extra_df
    if extra_df is None or dataset.rows != "correlated" or not _is_relaxed(dataset):
        return None
    residual = pilot.df_as_pairs if pilot.paired else pilot.df_as_two_groups
    if not residual or dataset.model.family != Gaussian():
        return None
    return ShiftedT(min(residual + extra_df, MOST_DF))


def _is_relaxed(dataset: Dataset) -> bool:
    """Rows that each have their own df are planned from the least that most of them have."""
    model = dataset.model
    return dataset.relaxed or (isinstance(model, Estimates | UnevenT) and model.df is not None)


def _statistics(dataset: Dataset, request: Request) -> Statistics:
    model: Model = dataset.model
    if isinstance(model, Estimates):
        if request.null:
            raise ValueError(
                f"estimates with standard errors are tested against 0; drop {option('null')}"
            )
        model = model.standardised()
    if isinstance(model, UnevenT):
        return model.with_one_df()
    if isinstance(model, Statistics):
        return model
    if isinstance(model, PValues):
        advice = ", but a matrix of the samples' values can: nonnull plan MATRIX --samples SHEET"
        raise ValueError(
            f"{model.no_sizes.rstrip('.')}. These p-values cannot support a plan"
            + (advice if dataset.format.has_matrix else "")
        )
    raise ValueError(
        "rows with different trials or exposures each have their own power, so they cannot "
        "support a plan; plan from rows of one size. `nonnull estimate` can count the effects"
    )


def _designs(request: Request, pilot: PilotDesign, total: int) -> np.ndarray:
    """They depend on the costs and never on the data, as the guarantee requires."""
    if request.replicates is not None:
        return checked_designs(request.replicates)
    usual = np.array(USUAL_DESIGNS) * math.ceil(as_equal_groups(pilot.sizes) / 8)
    in_all = (request.budget or 0) / (total * request.cost_per_replicate) * (1 + 1e-12)
    affordable = bisect_right(
        range(1, MOST_REPLICATES + 1),
        in_all,
        key=lambda replicates: sum(group_sizes(replicates, pilot.groups, request.ratio)),
    )
    return np.union1d(usual.clip(1, MOST_REPLICATES), affordable or [])
