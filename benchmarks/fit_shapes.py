"""Fit a menu of regions/shapes.py by gradient ascent on its share of the limit, and print it.

python benchmarks/fit_shapes.py EVERY_THRESHOLD --settings 230 --steps 300

Each step draws fresh data, and moves all of the constants at once, one way and then the other. The
difference between the two shares gives the gradient. Any menu gives a valid bound, so a poor fit
costs only sharpness. To change which constants a shape has, edit the menu first.
"""

import argparse
import math
from contextlib import suppress
from dataclasses import fields, replace
from unittest.mock import patch

import numpy as np
from limit_settings import ALPHA, REPORTED, for_fitting
from scipy.special import ndtr

import nonnull
from nonnull.bounds.p_values import non_null_fraction
from nonnull.regions import shapes, sharp
from nonnull.regions.calibration import calibrated


def lower(**options):
    def share(x, setting):
        bound = nonnull.lower_bound(x, thresholds=setting.threshold, **options)
        return bound.fraction[0] / setting.limit

    return share


def from_p_values(x, setting):
    return non_null_fraction(ndtr(setting.threshold - x), ALPHA, "sharp") / setting.limit


def upper(x, setting):
    """An upper bound has no limit to be held against, so this is the truth as a share of it."""
    return setting.zeta / nonnull.interval(x, thresholds=0.75 * setting.effect).upper[0]


SHARES = {
    "EVERY_THRESHOLD": lower(),
    "THRESHOLD_IN_BULK": lower(simultaneous=False),
    "THRESHOLD_IN_TAIL": lower(simultaneous=False),
    "RISES": from_p_values,
    "RISES_AND_DIPS": lower(noise="at_most"),
    "UPPER_BOUNDS": upper,
}
# How far each constant is moved to find the gradient. These two must stay positive, so they are
# moved by a factor.
PROBES = {"handicap": 0.1, "favourite": 0.2, "growth": 0.05, "dip": 0.1, "drop": 0.15, "bow": 0.02}
FACTORS = {"reach": 1.15, "rate": 1.15}


def constants(shape):
    """A constant at its default is left alone: a step stays a step, and a rise gains no dip."""
    return [f.name for f in fields(shape) if getattr(shape, f.name) != f.default]


def moved(menu, moves):
    """`moves` has a number of probes for each constant of each shape."""
    moves = iter(moves)

    def new(name, value):
        move = next(moves)
        return value * FACTORS[name] ** move if name in FACTORS else value + PROBES[name] * move

    return tuple(replace(s, **{c: new(c, getattr(s, c)) for c in constants(s)}) for s in menu)


def mean_share(name, menu, settings, seed):
    """With `menu` in the place of the one called `name`. A seed gives every menu the same data."""

    def with_menu(n, alpha, focuses):
        swapped = (replace(f, menu=menu) if f.menu == getattr(shapes, name) else f for f in focuses)
        return calibrated(n, alpha, tuple(swapped))

    rng, total = np.random.default_rng(seed), 0.0
    with patch.object(sharp, "calibrated", with_menu):
        for setting in sorted(settings, key=lambda setting: setting.n):
            with suppress(nonnull.ModelMismatchError):
                total += SHARES[name](setting.draw(rng), setting)
    return total / len(settings)


def fit(name, start, settings, steps, rng):
    position, slopes = np.zeros(sum(len(constants(shape)) for shape in start)), []
    for step in range(steps):
        probe = rng.choice([-1.0, 1.0], position.size)
        up, down = (
            mean_share(name, moved(start, position + way), settings, [1, step])
            for way in (probe, -probe)
        )
        slopes.append(up - down)
        # In units of the usual slope, and ever shorter, so that the noise averages out.
        usual = math.sqrt(np.mean(np.square(slopes))) or 1
        position += probe * slopes[-1] / usual * 0.6 * (1 - step / steps)
        print(f"step {step + 1}: {(up + down) / 2:.3f}", flush=True)
    return moved(start, position)


parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("menu", choices=SHARES)
parser.add_argument("--settings", type=int, default=230, help="how many to fit on")
parser.add_argument("--steps", type=int, default=300)
parser.add_argument("--trials", type=int, default=50, help="of each reported setting, to judge by")
parser.add_argument("--scramble", type=float, default=0, help="start so many probes from the menu")
asked = parser.parse_args()

rng = np.random.default_rng(0)
present = getattr(shapes, asked.menu)
start = moved(present, rng.normal(0, asked.scramble, sum(len(constants(s)) for s in present)))
fitted = fit(asked.menu, start, for_fitting(asked.settings, rng), asked.steps, rng)

print(f"{asked.menu}: Menu = (")
for shape in fitted:
    print(f"    Shape({', '.join(f'{c}={getattr(shape, c):.2f}' for c in constants(shape))}),")
print(")\nMean share in the reported settings, which the fit did not see:")
for label, menu in {"present": present, "start": start, "fitted": fitted}.items():
    print(f"  {label}: {mean_share(asked.menu, menu, REPORTED * asked.trials, 2):.3f}")
