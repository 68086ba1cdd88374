"""The contrasts that the sharp region tests: weights on the gaps between order statistics.

They decide only how sharp the bound is; any weights at all would give a valid one. The constants
were fitted by gradient ascent on simulated studies (docs/method.md).
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, ndtr, ndtri

from nonnull.arrays import Floats, Integers

_SCORE_STEP = 0.1
_MOST_HANDICAP = 3.0


@dataclass(frozen=True)
class Shape:
    """A rise along the normal scores of the ranks, tried at every place.

    It rises at `rate`, which grows towards the tail; an infinite rate is a step. A `dip` comes
    before the rise, a `drop` after it, and `bow` bends the whole. A place's handicap, in standard
    deviations, is least at `favourite` and 1 greater at `reach` from there.
    """

    handicap: float
    favourite: float
    reach: float
    rate: float = math.inf
    growth: float = 0.0
    dip: float = 0.0
    drop: float = 0.0
    bow: float = 0.0


Menu = tuple[Shape, ...]

EVERY_THRESHOLD: Menu = (
    Shape(-0.33, 1.15, 1.5, rate=2.0, growth=0.13, dip=-0.15, drop=1.25, bow=0.09),
    Shape(0.0, 3.2, 3.5, rate=2.5, growth=0.44, dip=-0.8, drop=1.4, bow=0.09),
    Shape(0.0, 2.2, 1.8, rate=2.75, growth=0.23, dip=0.17, drop=2.0, bow=0.12),
    Shape(-0.3, 0.2, 1.2, rate=4.0),
    Shape(0.05, 0.4, 2.4),
)
# For one threshold, `favourite` counts from the score of the fraction that is being tested.
THRESHOLD_IN_BULK: Menu = (
    Shape(0.0, -0.27, 0.9, rate=1.45, growth=0.36, dip=-0.64, drop=1.6, bow=0.1),
    Shape(-0.14, -0.15, 0.8, rate=2.7, growth=0.17, dip=-0.07, drop=2.2),
    Shape(-0.1, -0.7, 1.0, rate=3.0, drop=0.2),
    Shape(0.3, -0.2, 0.5),
)
THRESHOLD_IN_TAIL: Menu = (
    Shape(-0.06, 0.27, 0.36, rate=4.1, growth=0.35, dip=-0.57, drop=1.27, bow=0.17),
    Shape(-0.16, 0.0, 0.38, rate=3.4, growth=0.18, dip=0.21, drop=1.85, bow=0.1),
    Shape(0.1, -0.25, 0.6, rate=3.5, growth=0.2, dip=0.25, drop=0.9),
    Shape(0.3, -0.1, 0.34),
)
# For p-values, which may be conservative: only rises that never fall can use them.
RISES: Menu = (
    Shape(0.0, 1.5, 3.0, rate=2.0, growth=0.3),
    Shape(0.1, 1.8, 3.0, rate=4.0, growth=0.2),
    Shape(0.3, 1.0, 2.5),
)
# For noise that may be narrower than stated.
RISES_AND_DIPS: Menu = (
    Shape(-0.1, 1.2, 2.5, rate=2.6, growth=0.2),
    Shape(0.1, 2.5, 2.0, rate=2.5, growth=0.3),
    Shape(0.4, 2.0, 3.0, rate=6.0, growth=0.2, dip=0.6),
    Shape(0.35, 1.0, 2.5),
)
# Turned upside down, these limit the tail from above.
UPPER_BOUNDS: Menu = (
    Shape(0.0, 1.5, 4.0, rate=1.5, growth=0.3),
    Shape(0.1, 1.5, 4.0, rate=3.0, growth=0.3),
    Shape(0.4, 1.0, 3.0),
)


@dataclass(frozen=True)
class Focus:
    """Which contrasts to test: a menu on one side, or on both, for lower or upper bounds.

    `fraction` centres the menu on the rank that has that share of the statistics beyond it.
    """

    side: str = "above"
    menu: Menu = EVERY_THRESHOLD
    fraction: float | None = None
    upper: bool = False


def tested_ranks(n: int) -> Integers:
    """Ranks from 1 to n, evenly spaced in normal score and symmetric about the middle."""
    lower = np.round(ndtr(-np.arange(70) * _SCORE_STEP) * (n + 1)).clip(1, n).astype(np.int64)
    return np.union1d(lower, n + 1 - lower)


def gap_sizes(n: int) -> Integers:
    return np.diff(tested_ranks(n), prepend=0, append=n + 1)


def contrasts(n: int, focus: Focus) -> tuple[Floats, Floats]:
    """A row of weights for each contrast, and its handicap."""
    weights, handicaps = _rises(n, focus)
    if focus.side == "below":
        weights = weights[:, ::-1]
    if focus.side == "absolute":
        halved = replace(focus, fraction=focus.fraction and focus.fraction / 2)
        half, shared = _rises(n, halved, lowest=0.3)
        weights = np.vstack([weights, weights[:, ::-1], half + half[:, ::-1]])
        handicaps = np.concatenate([handicaps + 0.2, handicaps + 0.2, shared])
    return -weights if focus.upper else weights, handicaps


def _rises(n: int, focus: Focus, lowest: float = -2.5) -> tuple[Floats, Floats]:
    masses = gap_sizes(n) / (n + 1)
    scores = ndtri(np.cumsum(masses) - masses / 2)
    highest = -ndtri(min((0.5 if focus.upper else 2) / n, 0.5))
    origin = 0.0 if focus.fraction is None else -ndtri(focus.fraction)
    rows, handicaps = [], []
    for shape in focus.menu:
        is_step = math.isinf(shape.rate)
        places: np.ndarray = (
            (scores[1:] + scores[:-1]) / 2 if is_step else np.arange(-60, 61) * _SCORE_STEP
        )
        handicap = ((places - origin - shape.favourite) / shape.reach) ** 2
        kept = (places >= max(lowest, -highest)) & (places <= highest) & (handicap < _MOST_HANDICAP)
        places = places[kept, None]
        rows.append((scores > places) * 1.0 if is_step else _smooth_rise(shape, scores, places))
        handicaps.append(shape.handicap + handicap[kept])
    return np.vstack(rows), np.concatenate(handicaps)


def _smooth_rise(shape: Shape, scores: Floats, places: Floats) -> Floats:
    u = (scores - places) * shape.rate * np.exp(shape.growth * np.maximum(places, 0))
    before = expit(0.88 * u + 1.65)
    return (
        expit(u)
        - shape.dip * 4 * before * (1 - before)
        - shape.drop * expit(0.73 * u - 2.95)
        - shape.bow * np.sqrt(ndtr(-places)) * scores**2
    )
