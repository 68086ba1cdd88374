"""Baselines that count from the p-values of "effect <= threshold"."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, Integers, frozen
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs
from nonnull.bounds.results import Bound
from nonnull.families import Family

FDP_LARGEST_ALPHA = 0.31
_BLOCK = 128

# Given p-values, how many are at most each, and n: how many of those must be real. That never
# rises with the p-value, and never falls with the number.
Rule = Callable[[Floats, Integers, int], np.ndarray]


def fwer(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """Bonferroni's count: the p-values below alpha / n.

    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> nonnull.baselines.fwer(x, thresholds=[0]).count
    array([40])
    """
    return _best_count("fwer", lambda p, k, n: k * (p < alpha / n), x, family, thresholds, alpha)


def fdp(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """The simultaneous bound on the false discovery proportion of Katsevich and Ramdas.

    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> nonnull.baselines.fdp(x, thresholds=[0]).count
    array([81])
    """

    def rule(p: Floats, k: Integers, n: int) -> np.ndarray:
        if alpha > FDP_LARGEST_ALPHA:
            raise ValueError(f"fdp is proved for alpha <= {FDP_LARGEST_ALPHA} only, got {alpha}")
        factor = -math.log(alpha) / math.log(1 - math.log(alpha))
        return k - np.floor(factor * (1 + n * p))

    return _best_count("fdp", rule, x, family, thresholds, alpha)


def meinshausen_rice(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """The bound of Meinshausen and Rice, with the one-sided DKW bounding function.

    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> nonnull.baselines.meinshausen_rice(x, thresholds=[0]).count
    array([55])
    """

    def rule(p: Floats, k: Integers, n: int) -> np.ndarray:
        return k - np.floor(n * p + math.sqrt(-n * math.log(alpha) / 2))

    return _best_count("meinshausen_rice", rule, x, family, thresholds, alpha)


def _best_count(
    name: str, rule: Rule, x: ArrayLike, family: Family, thresholds: ArrayLike | None, alpha: float
) -> Bound:
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha)
    n = ordered.size
    nulls = np.clip(cutoffs, *family.effect_range)
    counts = [_largest(rule, ordered, family, null) for null in nulls]
    return Bound(frozen(cutoffs), frozen(np.array(counts) / n), n, alpha, name, simultaneous=False)


def _largest(rule: Rule, ordered: Floats, family: Family, null: float) -> float:
    """The rule's maximum over all ranks. Only the blocks that could hold it are opened."""
    n = ordered.size
    edges = np.append(np.arange(0, n, _BLOCK), n - 1)
    p = family.p_value(ordered[edges], null)
    best = max(rule(p, n - edges, n).max(), 0)
    promising = edges[:-1][rule(p[1:], n - edges[:-1], n) > best]
    ranks = np.minimum(promising[:, None] + np.arange(_BLOCK), n - 1).ravel()
    # Among ties, only the first can attain the maximum.
    ranks = ranks[(ranks > 0) & (ordered[ranks] > ordered[ranks - 1])]
    if not ranks.size:
        return best
    return max(rule(family.p_value(ordered[ranks], null), n - ranks, n).max(), best)
