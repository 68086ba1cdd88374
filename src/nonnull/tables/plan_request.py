"""What is asked of a plan, and how a table's rows become its pilot."""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import check_choice, check_positive, check_probability, check_whole
from nonnull.bounds.simes import ROWS
from nonnull.families import Family, Gaussian, ShiftedT, StudentT
from nonnull.families.student import MOST_DF
from nonnull.planning.arguments import check_ratio, checked_designs, checked_pilot, groups_of
from nonnull.planning.groups import Sizes, as_equal_groups, group_sizes
from nonnull.planning.plans import USUAL_DESIGNS, Plan, plan
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.tables.dataset import Dataset
from nonnull.tables.models import Estimates, Model, PValues, Statistics, UnevenT
from nonnull.tables.pilot_design import PilotDesign, TableDf, held_against


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `nonnull.plan`, and the questions to put to its result."""

    pilot_replicates: Sizes | None = None
    trust_pilot_size: bool = False
    paired: bool = False
    ratio: float = 1.0
    replicates: ArrayLike | None = None
    correction: str = "bonferroni"
    level: float = 0.05
    alpha: float = 0.05
    side: str = "above"
    null: float | None = None
    groups: int | None = None
    total: int | None = None
    cost_per_replicate: float = 1.0
    method: str = "sharp"
    noise: str = "auto"
    rows: str = "auto"
    budget: float | None = None
    discoveries: int | None = None
    top: int | None = None

    def __post_init__(self) -> None:
        check_probability(self.alpha, "alpha")
        check_choice(self.noise, "noise", ("auto", "exact", "at_most"))
        check_choice(self.rows, "rows", ROWS)
        check_ratio(self.ratio, "--ratio")
        if self.pilot_replicates is not None:
            checked_pilot(self.pilot_replicates, "--pilot-replicates")
        checks = {"budget": check_positive, "cost_per_replicate": check_positive}
        for name in ("total", "discoveries", "top", *checks):
            if getattr(self, name) is not None:
                checks.get(name, check_whole)(getattr(self, name), "--" + name.replace("_", "-"))


def pilot_of(dataset: Dataset, request: Request) -> PilotDesign:
    """As it was stated, with what the table's degrees of freedom add."""
    # Replicate columns are read as t statistics if they are correlated.
    dataset = dataset.with_rows("correlated")
    family = _statistics(dataset, request).family
    sizes = _stated_sizes(dataset, request)
    has_two = request.paired or len(sizes) == 2 or request.ratio != 1
    if has_two and request.groups == 1:
        raise ValueError("two sizes, --ratio and --paired mean two groups; leave out --groups")
    if isinstance(family, StudentT) and max(sizes) < 2:
        raise ValueError(
            f"a t statistic needs at least 2 replicates. {_how_to_state(dataset)}".rstrip()
        )
    groups = groups_of(family, sizes, 2 if has_two else request.groups, request.ratio)
    stated = PilotDesign(sizes, groups, request.paired)
    if request.paired and not (stated.is_equal and request.ratio == 1):
        raise ValueError("with --paired, give the number of pairs as one number, and no --ratio")
    return held_against(
        stated,
        dataset,
        said_one=request.paired or request.groups == 1,
        may_pair=request.ratio == 1,
        trusted=request.trust_pilot_size or bool(dataset.notes.replicates or dataset.doubt),
    )


def plan_from(dataset: Dataset, relaxed: bool, *, request: Request, pilot: PilotDesign) -> Plan:
    statistics = _statistics(dataset, request)
    model = dataset.model
    relaxed |= isinstance(model, Estimates | UnevenT) and model.df is not None
    family = statistics.family
    if relaxed and dataset.rows == "correlated" and dataset.has_light_tails:
        family = _heavier_tails(dataset, pilot)
    return plan(
        statistics.values,
        family,
        _designs(request, pilot, request.total or statistics.n),
        pilot.sizes,
        request.correction,
        request.level,
        dataset.notes.alpha,
        side=request.side,
        null=request.null,
        groups=pilot.groups,
        total=request.total,
        cost_per_replicate=request.cost_per_replicate,
        method=request.method,
        noise="at_most" if relaxed else "exact",
        rows=dataset.rows,
        ratio=request.ratio,
        paired=pilot.paired,
        covariates=pilot.covariates,
    )


def _stated_sizes(dataset: Dataset, request: Request) -> tuple[int, ...]:
    columns, stated = dataset.notes.replicates, request.pilot_replicates
    if stated is None and columns is None:
        raise ValueError(
            "say how large the pilot was with --pilot-replicates: the replicates in each group, as "
            f"4, or in two unequal groups, as 3,5. {_how_to_state(dataset)}".rstrip()
        )
    sizes = checked_pilot(stated or columns)
    if columns and sizes != (columns,):
        raise ValueError(
            "--replicate-columns gives the pilot's replicates; drop --pilot-replicates"
        )
    return sizes


def _how_to_state(dataset: Dataset) -> str:
    df = TableDf.of(dataset)
    return f"The table has {df}. {df.advice}" if df else ""


def _heavier_tails(dataset: Dataset, pilot: PilotDesign) -> Family:
    """A plan knows the pilot's size, and so how far its z-scores are from Gaussian."""
    tool, family = dataset.format, dataset.model.family
    assert tool.extra_df is not None
    assert family is not None
    residual = pilot.df_as_pairs if pilot.paired else pilot.df_as_two_groups
    if not residual or family != Gaussian():
        return family
    df = min(residual + tool.extra_df, MOST_DF)
    dataset.notes.assumptions.append(
        f"{tool.name}'s smallest p-values are often too small, so the promise for correlated rows "
        f"allows for the tails of a moderated t with {df:,} degrees of freedom."
    )
    return ShiftedT(df)


def _statistics(dataset: Dataset, request: Request) -> Statistics:
    model: Model = dataset.model
    if isinstance(model, Estimates):
        if request.null:
            raise ValueError("estimates with standard errors are tested against 0; drop --null")
        model = model.standardised()
    if isinstance(model, UnevenT):
        return model.with_one_df()
    if isinstance(model, Statistics):
        return model
    if isinstance(model, PValues):
        cause = dataset.notes.no_sizes or "p-values alone give no sizes; give --column a statistic"
        advice = ", but a matrix of the samples' values can: nonnull plan MATRIX --samples SHEET"
        raise ValueError(
            f"{cause.rstrip('.')}. These p-values cannot support a plan"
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
