"""Costly families again, for a solver that asks about the same points over and over."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from nonnull.arrays import Floats, Integers
from nonnull.families.base import Family
from nonnull.families.binomial import Binomial
from nonnull.families.noncentral import LARGEST_EFFECT
from nonnull.families.poisson import Poisson
from nonnull.families.student import ShiftedT, StudentT

_MOST_VALUES = 4_000_000
_HALF_WIDTH, _TERMS = 2, 24
_CENTRES = np.arange(_HALF_WIDTH - LARGEST_EFFECT, LARGEST_EFFECT, 2 * _HALF_WIDTH)
_NODES = chebpts1(_TERMS)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _TERMS - 1))


def tabulated(family: Family, points: Floats) -> Family:
    """One with the same CDF, and quicker at these sorted, distinct points if that can be done."""
    if type(family) is StudentT:
        return _Interpolated(family, points)
    return _Remembered(family, points) if type(family) in (Binomial, Poisson, ShiftedT) else family


class _Remembered(Family):
    """Works out each value once. Those that are not known yet are NaN."""

    def __init__(self, family: Family, points: Floats) -> None:
        self._family, self._points = family, points
        self.effect_range, self.discrete = family.effect_range, family.discrete
        self._rows: dict[float, int] = {}
        self._known = np.empty((_MOST_VALUES // points.size, points.size))

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        return self._family.cdf(x, effect)

    def chord_error(self, effects: Floats) -> Floats | None:
        return self._family.chord_error(effects)

    def checked_cdf(self, x: Floats, effect: Floats) -> Floats:
        columns = self._points.searchsorted(x).clip(max=self._points.size - 1)
        if x.ndim != 1 or effect.shape[-1:] != (1,) or (self._points[columns] != x).any():
            return self._family.checked_cdf(x, effect)
        return self._table(effect.ravel(), columns).reshape(*effect.shape[:-1], x.size)

    def _table(self, effects: Floats, columns: Integers) -> Floats:
        x, rows = self._points[columns], self._rows
        if effects.size > len(self._known):
            return self._family.checked_cdf(x, effects[:, None])
        if len(rows) + effects.size > len(self._known):
            rows.clear()
        before = len(rows)
        at = np.array([rows.setdefault(effect, len(rows)) for effect in effects.tolist()], int)
        self._known[before : len(rows)] = np.nan
        table = self._known[at[:, None], columns]
        i, j = np.nonzero(np.isnan(table))
        if i.size:
            table[i, j] = self._family.checked_cdf(x[j, None], effects[i, None])[:, 0]
            self._known[at[i], columns[j]] = table[i, j]
        return table


class _Interpolated(_Remembered):
    """The noncentral t, interpolated in the effect at Chebyshev's nodes in each of a row of cells.

    Its CDF is an average of normal ones, so by Cramer's inequality the 24th derivative is at most
    0.4335 sqrt(23!). The error is then under 3e-13, well inside what the certificate takes off.
    """

    def __init__(self, family: StudentT, points: Floats) -> None:
        super().__init__(family, points)
        self._coefficients = _coefficients(family, points.tobytes())

    def _table(self, effects: Floats, columns: Integers) -> Floats:
        table, inside = np.empty((effects.size, columns.size)), np.abs(effects) < LARGEST_EFFECT
        if not inside.all():
            table[~inside] = super()._table(effects[~inside], columns)
        rows = np.flatnonzero(inside)
        cells = (_CENTRES[1:] - _HALF_WIDTH).searchsorted(effects[rows])
        basis = chebvander((effects[rows] - _CENTRES[cells]) / _HALF_WIDTH, _TERMS - 1)
        for cell in set(cells.tolist()):
            here = cells == cell
            table[rows[here]] = basis[here] @ self._coefficients[cell, columns].T
        return table


@lru_cache(maxsize=2)
def _coefficients(family: StudentT, points: bytes) -> Floats:
    """By cell, then by point."""
    effects = _CENTRES[:, None] + _HALF_WIDTH * _NODES
    values = family.cdf(np.frombuffer(points), effects[..., None])
    return np.ascontiguousarray((_TO_COEFFICIENTS @ values).transpose(0, 2, 1))
