"""What is asked of a plan, and how a table's rows become its pilot."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.analysis.dataset import Dataset
from nonnull.analysis.models import Estimates, Model, PValues, Statistics, UnevenT
from nonnull.arrays import check_choice, check_positive, check_probability, check_whole
from nonnull.bounds.simes import ROWS
from nonnull.families import Family, Gaussian, ShiftedT
from nonnull.families.student import MOST_DF
from nonnull.planning.arguments import checked_designs, groups_of
from nonnull.planning.plans import USUAL_DESIGNS, Plan, plan
from nonnull.planning.promises import MOST_REPLICATES


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `nonnull.plan`, and the questions to put to its result."""

    pilot_replicates: int | None = None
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
        checks = {"budget": check_positive, "cost_per_replicate": check_positive}
        for name in ("pilot_replicates", "total", "discoveries", "top", *checks):
            if getattr(self, name) is not None:
                checks.get(name, check_whole)(getattr(self, name), "--" + name.replace("_", "-"))


def plan_from(dataset: Dataset, relaxed: bool, *, request: Request) -> Plan:
    pilot, notes = _statistics(dataset.model, request), dataset.notes
    if isinstance(pilot, UnevenT):
        pilot, relaxed = pilot.with_one_df(), True
    pilot_replicates = request.pilot_replicates or notes.replicates or 1
    if notes.replicates not in (None, pilot_replicates):
        raise ValueError(
            "--replicate-columns gives the pilot's replicates; drop --pilot-replicates"
        )
    groups = groups_of(pilot.family, pilot_replicates, request.groups)
    unit_cost = (request.total or pilot.n) * groups * request.cost_per_replicate
    family = pilot.family
    if relaxed and dataset.rows == "correlated" and dataset.has_light_tails:
        family = _heavier_tails(dataset, pilot_replicates)
    return plan(
        pilot.values,
        family,
        _designs(request, pilot_replicates, unit_cost),
        pilot_replicates,
        request.correction,
        request.level,
        notes.alpha,
        side=request.side,
        null=request.null,
        groups=groups,
        total=request.total,
        cost_per_replicate=request.cost_per_replicate,
        method=request.method,
        noise="at_most" if relaxed else "exact",
        rows=dataset.rows,
    )


def _heavier_tails(dataset: Dataset, pilot_replicates: int) -> Family:
    """A plan knows the pilot's size, and so how far its z-scores are from Gaussian."""
    tool, family = dataset.format, dataset.model.family
    assert tool.extra_df is not None
    assert family is not None
    if pilot_replicates < 2 or family != Gaussian():
        return family
    df = min(2 * (pilot_replicates - 1) + tool.extra_df, MOST_DF)
    dataset.notes.assumptions.append(
        f"{tool.name}'s smallest p-values are often too small, so the promise for correlated rows "
        f"allows for the tails of a moderated t with {df:,} degrees of freedom."
    )
    return ShiftedT(df)


def warn_of_costs(dataset: Dataset, request: Request, planned: Plan) -> None:
    notes = dataset.notes
    if notes.replicates and notes.relaxed and isinstance(dataset.model.family, Gaussian):
        notes.warnings.append(
            "The replicates only limit sigma from above, which makes the promises far smaller. "
            "If you know sigma, give it with --sigma."
        )
    if planned.groups == 1 and request.groups is None and dataset.format.compares_groups:
        notes.warnings.append(
            "Costs count one group. If this table compares two, give --groups 2, and "
            "--pilot-replicates for each group."
        )


def _statistics(model: Model, request: Request) -> Statistics | UnevenT:
    if isinstance(model, Statistics | UnevenT):
        return model
    if isinstance(model, Estimates):
        if request.null:
            raise ValueError("estimates with standard errors are tested against 0; drop --null")
        return model.standardised()
    raise ValueError(
        "p-values alone give no effect sizes, so they cannot support a plan; give --column a "
        "statistic or an estimate"
        if isinstance(model, PValues)
        else "rows with different trials or exposures each have their own power, so they cannot "
        "support a plan; plan from rows of one size. `nonnull estimate` can count the effects"
    )


def _designs(request: Request, pilot_replicates: int, unit_cost: float) -> np.ndarray:
    """They depend on the costs and never on the data, as the guarantee requires."""
    if request.replicates is not None:
        return checked_designs(request.replicates)
    usual = np.array(USUAL_DESIGNS) * math.ceil(pilot_replicates / 8)
    affordable = np.floor(np.array([request.budget or 0]) / unit_cost * (1 + 1e-12))
    return np.unique(np.append(usual, affordable[affordable >= 1]).clip(1, MOST_REPLICATES))
