"""The estimators that the paper compares with.

Each is called as ``estimator(x, family, thresholds, alpha)`` and returns a `nonnull.Bound`.
Only `fwer`, `fdp` and `meinshausen_rice` carry a guarantee, and then for one threshold at a time.

Examples
--------
>>> import nonnull
>>> nonnull.baselines.fwer([0.1, -0.3, 6.0], nonnull.Gaussian(), [0, 5]).count
array([1, 0])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nonnull.baselines.ashr import ashr_lower_bound as ashr_lower_bound
    from nonnull.baselines.ashr import ashr_plugin as ashr_plugin
    from nonnull.baselines.npmle import mle as mle
    from nonnull.baselines.p_values import fdp as fdp
    from nonnull.baselines.p_values import fwer as fwer
    from nonnull.baselines.p_values import meinshausen_rice as meinshausen_rice

# Each baseline and its file. They load on first use, so that listing them costs nothing.
MODULES = {
    "fwer": "nonnull.baselines.p_values",
    "fdp": "nonnull.baselines.p_values",
    "meinshausen_rice": "nonnull.baselines.p_values",
    "mle": "nonnull.baselines.npmle",
    "ashr_plugin": "nonnull.baselines.ashr",
    "ashr_lower_bound": "nonnull.baselines.ashr",
}

__all__ = [*MODULES]


def __getattr__(name: str) -> Any:
    if name == "BASELINES":
        return {name: __getattr__(name) for name in MODULES}
    if name in MODULES:
        return getattr(import_module(MODULES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "BASELINES"]
