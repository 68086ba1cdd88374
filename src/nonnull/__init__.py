"""Guaranteed lower bounds on how many effects exceed a given size."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nonnull import baselines as baselines
    from nonnull import theory as theory
    from nonnull.bounds.estimator import interval as interval
    from nonnull.bounds.estimator import lower_bound as lower_bound
    from nonnull.bounds.results import Bound as Bound
    from nonnull.bounds.results import Interval as Interval
    from nonnull.errors import ConvergenceWarning as ConvergenceWarning
    from nonnull.errors import ModelMismatchError as ModelMismatchError
    from nonnull.families import Binomial as Binomial
    from nonnull.families import Family as Family
    from nonnull.families import Gaussian as Gaussian
    from nonnull.families import Poisson as Poisson
    from nonnull.families import StudentT as StudentT
    from nonnull.matrices.compare import compare as compare
    from nonnull.matrices.comparison import Comparison as Comparison
    from nonnull.matrices.comparisons import ComparisonsByGroup as ComparisonsByGroup
    from nonnull.planning.matrices.plans import MatrixPlan as MatrixPlan
    from nonnull.planning.pilots import PilotSizes as PilotSizes
    from nonnull.planning.pilots import size_pilot as size_pilot
    from nonnull.planning.plans import Plan as Plan
    from nonnull.planning.plans import plan as plan
    from nonnull.tables.estimate import estimate as estimate
    from nonnull.tables.result import Estimate as Estimate
    from nonnull.tables.result import EstimatesByGroup as EstimatesByGroup

__version__ = "0.3.0"

# Loaded on first use: every cluster job imports the package just to parse the workflow.
_HOMES = {
    "Binomial": "families",
    "Bound": "bounds.results",
    "Comparison": "matrices.comparison",
    "ComparisonsByGroup": "matrices.comparisons",
    "ConvergenceWarning": "errors",
    "Estimate": "tables.result",
    "EstimatesByGroup": "tables.result",
    "Family": "families",
    "Gaussian": "families",
    "Interval": "bounds.results",
    "MatrixPlan": "planning.matrices.plans",
    "ModelMismatchError": "errors",
    "PilotSizes": "planning.pilots",
    "Plan": "planning.plans",
    "Poisson": "families",
    "StudentT": "families",
    "compare": "matrices.compare",
    "estimate": "tables.estimate",
    "interval": "bounds.estimator",
    "lower_bound": "bounds.estimator",
    "plan": "planning.plans",
    "size_pilot": "planning.pilots",
}
_MODULES = ("baselines", "theory")

__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"nonnull.{name}")
    if name in _HOMES:
        return getattr(import_module(f"nonnull.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'nonnull' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
