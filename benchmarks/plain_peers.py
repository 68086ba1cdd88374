"""The peers' methods at alpha = 0.05, written plainly, for matrices that have no stored counts."""

import numpy as np
from scipy import stats

ALPHA = 0.05


def simes(effects, se, df, size):
    """Closed testing with Simes' test: the count, and the longest top list that is 90% true."""
    p = np.sort(np.minimum(2 * stats.t.sf((np.abs(effects) - size) / se, df), 1))
    lengths = np.arange(1, p.size + 1)
    passing = next(h for h in lengths[::-1] if (p[-h:] * h > ALPHA * lengths[:h]).all())
    true = np.maximum.accumulate(lengths - np.ceil(p * passing / ALPHA) + 1)
    return p.size - passing, int(np.max(lengths * (true >= 0.9 * lengths)))


def permuted_welch(values, is_treated, labellings=1000):
    """A row of p-values for each labelling, with the real one first."""
    rng = np.random.default_rng(1)
    treated = np.array([is_treated, *(rng.permutation(is_treated) for _ in range(labellings - 1))])
    centred = (values - values.mean(axis=1, keepdims=True)).T
    summaries = []
    for members in (treated, ~treated):
        size = members[0].sum()
        mean = members @ centred / size
        variance = np.maximum(members @ centred**2 / size - mean**2, 1e-12) * size / (size - 1)
        summaries += [mean, np.sqrt(variance), size]
    return np.maximum(stats.ttest_ind_from_stats(*summaries, equal_var=False).pvalue, 1e-300)


def calibrated_simes(p):
    """The default of sanssouci: Simes' line, with its slope set by the permutations."""
    ordered, ranks = np.sort(p, axis=1), np.arange(1, p.shape[1] + 1)
    slope = np.sort((ordered / ranks).min(axis=1))[int(ALPHA * len(p)) - 1]
    below = np.searchsorted(ordered[0], (1 - 1e-9) * slope * ranks)
    return max(int(np.max(below - ranks + 1)), 0)


def fishers_sum(p):
    """The first step of sumSome: closed testing of Fisher's sum."""
    costs = np.log(p) - np.log(p[0])
    passing = (np.cumsum(np.sort(costs, axis=1), axis=1) <= 1e-9).sum(axis=1)
    return int(p.shape[1] - np.sort(passing)[-int(ALPHA * len(p)) - 1])
