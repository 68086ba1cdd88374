"""The largest median that any valid lower bound can have, to a normal approximation.

A level-alpha test cannot reject, more than half the time, a distribution whose statistics lie
within Hellinger distance z_alpha / (2 sqrt(n)) of the true ones. The limit is the least mass above
the threshold among those distributions. It is a yardstick and no guarantee, so a grid will do.
"""

import math
import warnings

import cvxpy as cp
import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from nonnull.families import Family
from nonnull.families.effects import EffectDistribution
from nonnull.solver.targets import Beyond
from nonnull.study.simulation import effects_of, family_of
from nonnull.study.summary import wanted_rows
from nonnull.study.sweep import Cell, Plain

_BINS = 160
_EFFECTS_A_LANDMARK = 5


def limits(experiment: Plain, cells: list[Cell]) -> pd.DataFrame:
    """A row for each cell, alpha and threshold."""
    recipes = {cell.id: cell.recipe for cell in cells}
    rows = wanted_rows(experiment | {"methods": [""]}, cells).drop(columns="method")
    rows["limit"] = [
        power_limit(effects_of(recipe), family_of(recipe), recipe["n"], threshold, alpha)
        for recipe, threshold, alpha in zip(
            rows["cell"].map(recipes), rows["threshold"], rows["alpha"], strict=True
        )
    ]
    return rows


def power_limit(
    truth: EffectDistribution, family: Family, n: int, threshold: float, alpha: float
) -> float:
    radius = max(-ndtri(alpha), 0.01) / (2 * math.sqrt(n))
    reach = -ndtri(0.002 / n)
    edges, cdf = truth.statistic_cdf(family, ndtr(np.linspace(-reach, reach, _BINS)))
    target, marks = Beyond(high=threshold), family.starting_effects(edges)
    steps = np.linspace(0, marks.size - 1, _EFFECTS_A_LANDMARK * (marks.size - 1) + 1)
    effects = [np.interp(steps, np.arange(marks.size), marks), truth.discretised(40).effects]
    grid = np.unique(np.clip(np.concatenate([*effects, target.breaks]), *family.effect_range))

    true = np.maximum(np.diff(cdf, prepend=0, append=1), 1e-4 / n)
    masses = np.diff(family.checked_cdf(edges, grid[:, None]), prepend=0, append=1).T
    weights, shares = cp.Variable(grid.size, nonneg=True), cp.Variable(true.size)
    # Each bin's share of the squared radius, in a form that stays well scaled at large n.
    change = (masses @ weights - true) / (2 * radius * np.sqrt(true))
    within = cp.square(change - cp.multiply(radius / (2 * np.sqrt(true)), shares)) <= shares
    scale = max(truth.mass_above(threshold), 1 / n)
    problem = cp.Problem(
        cp.Minimize(target.value(grid) @ weights / scale),
        [within, cp.sum(shares) <= 1, cp.sum(weights) == 1],
    )
    with warnings.catch_warnings():
        # Its idea of inaccurate is far finer than the grid.
        warnings.simplefilter("ignore", UserWarning)
        problem.solve(solver=cp.CLARABEL)
    return max(float(problem.value) * scale, 0.0)
