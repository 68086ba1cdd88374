"""The sharp bound for one threshold that was chosen in advance.

Only one fraction is the true one, so each candidate may be tested with contrasts of its own: a few
near the rank at which it would show, in place of some at every rank.
"""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr, ndtri

from nonnull.arrays import Floats
from nonnull.bounds.mismatch import explaining_mismatch
from nonnull.families import Family
from nonnull.regions.shapes import THRESHOLD_IN_BULK, THRESHOLD_IN_TAIL, Focus, Menu
from nonnull.regions.sharp import contrast_cuts, sharp_region
from nonnull.solver.back_ends import new_solver
from nonnull.solver.base import Infeasible, Solution
from nonnull.solver.targets import Beyond

# Shares of alpha: to rule out distant candidates, to choose a menu, and to test the near ones.
_DISTANT, _CHOICE, _NEAR = 0.12, 0.01, 0.87
_SCORE_STEP = 0.25
# A threshold with more than this share of the statistics beyond it is in the bulk.
_BULK = 0.42


def bound_one(
    ordered: Floats, family: Family, target: Beyond, side: str, alpha: float, solver: str
) -> Solution:
    wide = sharp_region(ordered, family, _DISTANT * alpha, (Focus(side),))
    with explaining_mismatch(ordered, family):
        (start,) = new_solver(family, wide, solver).minimise_each([target])

    def first_not_rejected(menu: Menu) -> Solution:
        solution = start
        for fraction, largest in _candidates(ordered.size, start.bound):
            focus = Focus(side, menu, fraction)
            near = wide.narrowed(contrast_cuts(ordered, family, _NEAR * alpha, (focus,)))
            try:
                (found,) = new_solver(family, near, solver).minimise_each([target])
            except Infeasible:
                # A poor fit is no reason to climb.
                break
            solution = replace(found, bound=min(max(found.bound, solution.bound), largest))
            if found.bound <= largest:
                break
        return solution

    menus = _plausible_menus(ordered, family, target, _CHOICE * alpha)
    return min(map(first_not_rejected, menus), key=lambda solution: solution.bound)


def _candidates(n: int, least: float) -> list[tuple[float, float]]:
    """The middle and the top of each bin of fractions, from the one that holds `least` up to 1."""
    reach = math.ceil(-ndtri(min(4 / n, 0.5)) / _SCORE_STEP)
    scores = np.arange(-min(reach, 10), reach + 1) * _SCORE_STEP
    middles, tops = ndtr(-scores[::-1]), ndtr(_SCORE_STEP / 2 - scores[::-1])
    tops[-1] = 1
    return [(float(m), float(top)) for m, top in zip(middles, tops, strict=True) if top >= least]


def _plausible_menus(ordered: Floats, family: Family, target: Beyond, alpha: float) -> list[Menu]:
    """The truth decides which menu counts. A binomial test rules out the other, if it can."""
    n, beyond, sides = ordered.size, 0, 0

    def below_median(effect: float) -> int:
        at = np.clip(effect, *family.effect_range)
        return bisect_left(ordered, 0.5, key=lambda x: family.checked_cdf(np.array([x]), at)[0])

    if math.isfinite(target.low):
        beyond, sides = below_median(target.low), 1
    if math.isfinite(target.high):
        beyond, sides = min(beyond + n - below_median(target.high), n), sides + 1
    plausible = {
        THRESHOLD_IN_BULK: bdtr(beyond, n, _BULK * sides) > alpha,
        THRESHOLD_IN_TAIL: beyond == 0 or bdtrc(beyond - 1, n, _BULK * sides) > alpha,
    }
    return [menu for menu, kept in plausible.items() if kept]
