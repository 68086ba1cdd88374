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
    """Count Bonferroni's rejections, which control the family-wise error rate.

    At each threshold, this is the number of one-sided p-values below alpha / n.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        The largest allowed probability that the bound is too high.

    Returns
    -------
    Bound
        A lower bound for the effects above each threshold. It holds for one threshold at a time.

    Examples
    --------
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
    """Count effects by Katsevich and Ramdas's bound on the false discovery proportion.

    Their bound holds for every list of the smallest p-values at once. The count is the most true
    discoveries that it guarantees in any such list.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        The largest allowed probability that the bound is too high. It must be at most 0.31.

    Returns
    -------
    Bound
        A lower bound for the effects above each threshold. It holds for one threshold at a time.

    References
    ----------
    Katsevich and Ramdas (2020). "Simultaneous high-probability bounds on the false discovery
    proportion in structured, regression and online settings." Annals of Statistics 48, 3465-3487.

    Examples
    --------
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
    """Count effects by Meinshausen and Rice's bound on the proportion of false nulls.

    The bounding function is the constant one, from the one-sided Dvoretzky-Kiefer-Wolfowitz
    inequality.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        The largest allowed probability that the bound is too high.

    Returns
    -------
    Bound
        A lower bound for the effects above each threshold. It holds for one threshold at a time.

    References
    ----------
    Meinshausen and Rice (2006). "Estimating the proportion of false null hypotheses among a large
    number of independently tested hypotheses." Annals of Statistics 34, 373-393.

    Examples
    --------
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
