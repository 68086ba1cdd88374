"""Turn any multipliers into a lower bound that holds over the whole range of effects.

For constraints A F <= b and any y >= 0, the mean of a target c over the region is at least

    inf over all effects of  c(effect) + y . (A F(. | effect) - b).

The infimum is bounded by branch and bound. Every reported number passes through here, so a poor
grid or a sloppy solve can only lower it.
"""

import math
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.regions import Cuts
from nonnull.solver.targets import Target

# The error allowed for in each CDF value, far above that of the special functions in use.
CDF_ERROR = 1e-11
_FINE_STEPS, _COARSE_STEPS = np.linspace(0, 1, 17), np.linspace(0, 1, 7)
_MANY_POINTS = 30
_MOST_LEVELS = 24
_MOST_VALUES_A_LEVEL = 1_000_000


@dataclass(frozen=True)
class Certificate:
    """A proven `bound`, and `better` effects at which the Lagrangian falls short of the goal."""

    bound: float
    better: Floats


def certify(
    family: Family,
    target: Target,
    cuts: Cuts,
    multipliers: Floats,
    effects: Floats,
    tolerance: float,
    goal: float | None = None,
) -> Certificate:
    """Bound the infimum to within `tolerance`, starting from `effects`.

    With a `goal`, stop as soon as some effects show that it is out of reach, and return them.
    """
    multipliers = np.where(multipliers > 0, multipliers, 0.0)
    weights = multipliers @ cuts.weights
    used = weights != 0
    points, weights = cuts.points[used], weights[used]
    sizes = np.abs(weights)
    steps = _COARSE_STEPS if points.size > _MANY_POINTS else _FINE_STEPS
    offset = multipliers @ cuts.limits

    low, high = family.effect_range
    nodes = np.concatenate([effects, target.breaks, (low, high)])
    nodes = np.unique(np.minimum(np.maximum(nodes, low), high))[None, :]
    lowest = bound = math.inf
    better = np.empty(0)
    with np.errstate(over="ignore", invalid="ignore"):
        for level in range(_MOST_LEVELS):
            table = family.checked_cdf(points, nodes[..., None])
            costs = target.value(nodes)
            values = costs + table @ weights - offset
            lowest = min(lowest, values.min())
            floors = _floors(family, target, nodes, table, sizes, costs, values)
            if goal is not None and lowest < goal - tolerance:
                better = nodes[(values < goal - tolerance / 2) & np.isfinite(nodes)]
            wanted = lowest if goal is None else goal
            # Deeper levels settle for a little less, or a value just at the mark would never clear.
            doubtful = floors < wanted - tolerance * (1.5 if goal is not None else 1)
            left, right = nodes[:, :-1][doubtful], nodes[:, 1:][doubtful]
            too_many = left.size * steps.size * max(points.size, 1) > _MOST_VALUES_A_LEVEL
            if better.size or not left.size or (too_many and level) or level == _MOST_LEVELS - 1:
                bound = np.minimum(bound, floors.min())
                break
            bound = np.minimum(bound, floors.min(where=~doubtful, initial=math.inf))
            nodes = _subdivide(left, right, steps)
    bound -= CDF_ERROR * (sizes.sum() + abs(offset))
    return Certificate(float(bound) if math.isfinite(bound) else -math.inf, better)


def _floors(
    family: Family,
    target: Target,
    nodes: Floats,
    table: Floats,
    sizes: Floats,
    costs: Floats,
    values: Floats,
) -> Floats:
    """A lower bound on the Lagrangian between each pair of neighbouring nodes."""
    changes = np.abs(table[:, 1:] - table[:, :-1])
    left, right = values[:, :-1], values[:, 1:]
    # Each term is monotone, so none falls below the lower of its two ends.
    floors = (left + right - changes @ sizes - np.abs(costs[:, 1:] - costs[:, :-1])) / 2
    bend = family.chord_error(nodes)
    if bend is None:
        return floors
    sag = np.minimum(changes, bend[..., None]) @ sizes + target.chord_error(nodes, costs)
    return np.fmax(floors, np.minimum(left, right) - sag)


def _subdivide(left: Floats, right: Floats, steps: Floats) -> Floats:
    """One row of nodes for each interval; those towards an infinite end grow geometrically."""
    nodes = left[:, None] + (right - left)[:, None] * steps
    for row in np.flatnonzero(~np.isfinite(nodes[:, 1])):
        reach = 4.0 ** np.arange(steps.size)
        if math.isinf(right[row]):
            nodes[row] = left[row] + max(abs(left[row]), 1) * reach
        elif math.isinf(left[row]):
            nodes[row] = right[row] - max(abs(right[row]), 1) * reach[::-1]
        else:
            nodes[row] = left[row] * (1 - steps) + right[row] * steps
    nodes[:, 0], nodes[:, -1] = left, right
    return np.minimum(nodes, right[:, None])
