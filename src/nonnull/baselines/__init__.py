"""The estimators that the paper compares with.

Each is called as ``estimator(x, family, thresholds, alpha)`` and returns a `nonnull.Bound`.
Only `fwer`, `fdp` and `meinshausen_rice` carry a guarantee, and then for one threshold at a time.

>>> import nonnull
>>> nonnull.baselines.fwer([0.1, -0.3, 6.0], nonnull.Gaussian(), [0, 5]).count
array([1, 0])
"""

from importlib import import_module
from typing import Any

# Each baseline and its file. They load on first use, so that listing them costs nothing.
_HOMES = {
    "fwer": "p_values",
    "fdp": "p_values",
    "meinshausen_rice": "p_values",
    "mle": "npmle",
    "ashr_plugin": "ashr",
    "ashr_lower_bound": "ashr",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name == "BASELINES":
        return {name: __getattr__(name) for name in _HOMES}
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "BASELINES"]
