"""Find how a column of numbers was rounded."""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats

_SAMPLE = 1000
_MOST_DIGITS = 9
# Fewer distinct values than this are as likely to be exact.
_FEWEST_VALUES = 5


@dataclass(frozen=True)
class Rounding:
    """Values lie a `step` apart, or keep so few figures that their mantissas lie `mantissa` apart.

    Either is 0 if there is no such rounding.
    """

    step: float = 0.0
    mantissa: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.step or self.mantissa)

    def error(self, values: Floats) -> Floats | float:
        """How far each value can be from the one that was rounded."""
        if not self.mantissa:
            return self.step / 2
        return np.maximum(self.step, self.mantissa * _power_of_ten(np.abs(values))) / 2


def rounding_of(values: Floats, fewest: int = _FEWEST_VALUES) -> Rounding:
    """Judged from a sample, which must hold the `fewest` distinct values."""
    # Neighbours are taken, so that the ties of a sorted column show.
    stride = 2 + values.size // _SAMPLE
    sample = np.concatenate([values[::stride], values[1::stride]])
    sample = sample[np.abs(sample) < 1e250]
    distinct = np.unique(sample)
    sizes = np.abs(distinct[np.abs(distinct) > 1e-250])
    if distinct.size < fewest or not sizes.size:
        return Rounding()
    step, mantissa = _last_digit(sizes), _last_digit(sizes / _power_of_ten(sizes))
    if _FEWEST_VALUES <= distinct.size < sample.size and (grid := _grid(distinct)) > 1.5 * step:
        return Rounding(grid)
    # A largest value of exactly 1 or 10 says nothing of the digits that larger ones would keep.
    keeps_decimals = mantissa * _power_of_ten(0.999 * sizes).max() < 1.5 * step
    return Rounding(step, 0.0 if keeps_decimals else mantissa)


def _power_of_ten(sizes: Floats) -> Floats:
    return 10.0 ** np.floor(np.log10(np.maximum(sizes, 1e-250)))


def _last_digit(sizes: Floats) -> float:
    """The largest power of ten, from 1 down, that divides them all; or 0."""
    found = 0.0
    for digits in range(_MOST_DIGITS, -1, -1):
        units = sizes * 10.0**digits
        if (np.abs(np.round(units) - units) > 1e-12 * units).any():
            break
        found = 10.0**-digits
    return found


def _grid(distinct: Floats) -> float:
    """The step of an even grid that holds the sorted values, as rank statistics have."""
    gaps = np.diff(distinct)
    if gaps.max() / 1e9 >= gaps.min():
        return 0.0
    multiples = np.round(gaps / gaps.min())
    step = float(gaps.sum() / multiples.sum())
    return step if np.abs(gaps / step - multiples).max() < 0.02 else 0.0
