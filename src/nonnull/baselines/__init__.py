"""The estimators that the paper compares with.

Each is called as ``estimator(x, family, thresholds, alpha)`` and returns a `nonnull.Bound`.
Only `fwer`, `fdp` and `meinshausen_rice` carry a guarantee, and then for one threshold at a time.

>>> import nonnull
>>> nonnull.baselines.fwer([0.1, -0.3, 6.0], nonnull.Gaussian(), [0, 5]).count
array([1, 0])
"""

from collections.abc import Callable

from nonnull.baselines.ashr import ashr_lower_bound, ashr_plugin
from nonnull.baselines.npmle import mle
from nonnull.baselines.p_values import fdp, fwer, meinshausen_rice
from nonnull.results import Bound

BASELINES: dict[str, Callable[..., Bound]] = {
    "fwer": fwer,
    "fdp": fdp,
    "meinshausen_rice": meinshausen_rice,
    "mle": mle,
    "ashr_plugin": ashr_plugin,
    "ashr_lower_bound": ashr_lower_bound,
}

__all__ = ["BASELINES", "ashr_lower_bound", "ashr_plugin", "fdp", "fwer", "meinshausen_rice", "mle"]
