"""Every estimator that the study can run, by name."""

import warnings

import numpy as np

from nonnull.arrays import Floats
from nonnull.baselines import BASELINES
from nonnull.bounds import lower_bound
from nonnull.errors import ModelMismatchError
from nonnull.families import Family
from nonnull.regions import REGIONS
from nonnull.study.sweep import Plain

_OURS: dict[str, Plain] = {name: {"method": name} for name in REGIONS}
_OURS["sharp_pointwise"] = {"method": "sharp", "simultaneous": False}
METHODS = [*_OURS, *BASELINES]


def run_method(
    x: Floats, family: Family, thresholds: list[float], task: Plain
) -> tuple[str, Floats]:
    """The status ("ok", "mismatch" or "unconverged") and the fraction above each threshold."""
    method, alpha = task["method"], task["alpha"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            if method in BASELINES:
                fraction = BASELINES[method](
                    x, family, thresholds, alpha, **task["options"]
                ).fraction
            else:
                # A warm start moves the last digits, and a new threshold must not change old ones.
                bounds = [lower_bound(x, family, [t], alpha, **_OURS[method]) for t in thresholds]
                fraction = np.concatenate([bound.fraction for bound in bounds])
        except ModelMismatchError:
            return "mismatch", np.zeros(len(thresholds))
    stopped = any(issubclass(warning.category, RuntimeWarning) for warning in caught)
    return "unconverged" if stopped else "ok", fraction
