"""The noncentral t's CDF for every pair of an effect and a point, as a product of two matrices.

For x >= 0, P(T > x) is half the sum over k of c_k(effect) U_k(x), where

    c_k = exp(-effect^2 / 2) (effect / sqrt 2)^k / Gamma(k / 2 + 1),
    U_k = P(Beta((k + 1) / 2, df / 2) > x^2 / (x^2 + df)).

Each follows from the one two before it, so a table costs little more than its two edges.
"""

import math

import numpy as np
from scipy.special import betainc, stdtr

from nonnull.arrays import Floats

# Past this, terms that matter would start from a number that underflows.
LARGEST_EFFECT = 24
_MOST_TERMS_AT_ONCE = 50_000
# Products of smaller numbers are subnormal, and slow.
_TINY = 1e-150


def cdf_table(df: float, points: Floats, effects: Floats) -> Floats:
    """A row for each effect, none beyond `LARGEST_EFFECT`, and a column for each point."""
    # The even c_k are Poisson weights, and those that are left out sum to under 1e-17.
    mean = float(np.max(effects**2, initial=0)) / 2
    terms = math.ceil(mean + 9 * math.sqrt(mean) + 14)
    even, odd = _weights(effects, np.arange(terms))
    table = np.empty((effects.size, points.size))
    length = _MOST_TERMS_AT_ONCE // terms
    for start in range(0, points.size, length):
        x = points[start : start + length]
        at_even, at_odd = _beta_tails(df, x, np.arange(terms))
        tails = even @ at_even.T + odd @ at_odd.T
        table[:, start : start + length] = np.where(x < 0, tails, 1 - tails)
    return table.clip(0, 1)


def _weights(effects: Floats, steps: np.ndarray) -> tuple[Floats, Floats]:
    means = effects**2 / 2
    first = np.exp(-means)
    even = _products(first, means[:, None] / (steps + 1))
    odd = _products(first * effects * math.sqrt(2 / math.pi), means[:, None] / (steps + 1.5))
    return even * (even > _TINY), odd * (np.abs(odd) > _TINY)


def _beta_tails(df: float, points: Floats, steps: np.ndarray) -> tuple[Floats, Floats]:
    """Half of each even U_k and of each odd one, with a row for each point."""
    x = np.minimum(np.abs(points), 1e100)
    b, y = df / 2, x**2 / (x**2 + df)
    power = np.exp(-b * np.log1p(x**2 / df))

    def tails(a: float, first: Floats, first_rise: Floats) -> Floats:
        rises = _products(first_rise, y[:, None] * ((a + steps[:-1] + b) / (a + steps[:-1] + 1)))
        sums = np.column_stack([first, rises]).cumsum(axis=1)
        return sums * (sums > _TINY)

    even_rise = np.sqrt(y) * power * _gamma_ratio(b) / math.gamma(1.5)
    # Near 0, `stdtr` errs by 1e-9 at one degree of freedom.
    first = np.where(x < 0.1, 1 - betainc(0.5, b, y), 2 * stdtr(df, -x))
    # Below 0, the CDF is the upper tail at the opposite effect.
    signs = np.where(points < 0, -1, 1)[:, None]
    return tails(0.5, first / 2, even_rise / 2), signs * tails(1, power / 2, b * y * power / 2)


def _products(first: Floats, ratios: Floats) -> Floats:
    """Each row starts at `first`, and is multiplied by each of its ratios but the last."""
    return np.column_stack([first, ratios[:, :-1]]).cumprod(axis=1)


def _gamma_ratio(b: float) -> float:
    """Gamma(b + 1/2) / Gamma(b). SciPy's `poch` subtracts logarithms, and errs by 1e-11."""
    if b < 100:
        return math.gamma(b + 0.5) / math.gamma(b)
    return math.sqrt(b) * math.exp(-1 / (8 * b) + 1 / (192 * b**3) - 1 / (640 * b**5))
