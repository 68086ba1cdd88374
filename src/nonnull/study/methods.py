"""Every estimator that the study can run, by name.

Each is loaded only when it is asked for, so that a job depends on the code of its own methods.
"""

import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from nonnull.baselines import MODULES as BASELINE_MODULES
from nonnull.errors import ModelMismatchError

if TYPE_CHECKING:
    from nonnull.arrays import Floats
    from nonnull.families import Family

# The arguments of `lower_bound` for the methods that are not named after a region.
VARIANTS: dict[str, dict[str, Any]] = {
    "sharp_pointwise": {"method": "sharp", "simultaneous": False},
    "simes": {"rows": "correlated"},
}


def module_of(method: str) -> str:
    return BASELINE_MODULES.get(method, "nonnull.bounds.estimator")


def run_method(
    method: str,
    x: "Floats",
    family: "Family",
    thresholds: Sequence[float],
    alpha: float,
    ashr_components: str | None = None,
) -> tuple[str, list[float]]:
    """The status ("ok", "mismatch" or "unconverged") and the fraction above each threshold."""
    module = import_module(module_of(method))
    options: dict[str, Any] = {"components": ashr_components} if method.startswith("ashr") else {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            if method in BASELINE_MODULES:
                bounds = [getattr(module, method)(x, family, thresholds, alpha, **options)]
            else:
                options = VARIANTS.get(method, {"method": method})
                # A warm start moves the last digits, and a new threshold must not change old ones.
                # Simes' bound alone must know all the thresholds to hold at all of them.
                asked = [thresholds] if method == "simes" else [[t] for t in thresholds]
                bounds = [module.lower_bound(x, family, ts, alpha, **options) for ts in asked]
        except ModelMismatchError:
            return "mismatch", [0.0] * len(thresholds)
    stopped = any(issubclass(warning.category, RuntimeWarning) for warning in caught)
    fractions = [fraction for bound in bounds for fraction in bound.fraction.tolist()]
    return "unconverged" if stopped else "ok", fractions
