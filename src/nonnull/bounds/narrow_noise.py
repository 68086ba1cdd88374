"""The bound for Gaussian noise that is at most sigma, and may differ from row to row.

Think of the noise as a Brownian motion that starts at the effect. Either it stays on its side of
the threshold, or it reaches it and is from then on N(threshold, s^2) with s <= sigma. So the
statistics that do not count are a mixture of those normals and of points that do not count.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from nonnull.arrays import Floats
from nonnull.families import Family, Gaussian
from nonnull.regions import Cuts
from nonnull.regions.cells import Cells
from nonnull.regions.ranks import rank_region
from nonnull.regions.shapes import RISES_AND_DIPS, Focus
from nonnull.solver.certificate import CDF_ERROR, Certificate, certify
from nonnull.solver.program import Program
from nonnull.solver.targets import Beyond

_FIRST_WIDTHS = np.array([1, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03])
_MOST_ROUNDS = 60
_CUTS_A_ROUND = 25
# The largest |second derivative| of Phi(x / s) in log s, rounded up.
_CURVATURE = 0.35


@dataclass(frozen=True)
class _Centred(Family):
    """N(centre, s^2), with s in the place of the effect. Each CDF value is monotone in s."""

    centre: float
    sigma: float

    @property
    def effect_range(self) -> tuple[float, float]:  # type: ignore[override]
        return 0.0, self.sigma

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(x == self.centre, 0.5, ndtr((x - self.centre) / effect))

    def chord_error(self, effects: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return _CURVATURE / 8 * np.diff(np.log(effects)) ** 2


def least_of_each(
    ordered: Floats,
    sigma: float,
    targets: Sequence[Beyond],
    alpha: float,
    method: str,
    focuses: tuple[Focus, ...],
) -> Floats:
    """Lower bounds on the targets' means, under one guarantee. Any statistics fit this model."""
    focuses = tuple(f if f.upper else replace(f, menu=RISES_AND_DIPS) for f in focuses)
    cells = Cells(ordered, Gaussian(sigma))
    region = rank_region(ordered.size, alpha, method, focuses, cells)
    cuts = cells.cuts(region.ranks, region.weights, region.limits, spread=region.contrasts)
    with np.errstate(over="ignore"):
        return np.array([least_beyond(cuts, sigma, target) for target in targets])


def least_beyond(cuts: Cuts, sigma: float, target: Beyond) -> float:
    """The certified least mean of the target. The cuts' points must be sorted."""
    points = cuts.points
    edges = np.concatenate([[-np.inf], points, [np.inf]])
    costs = _least_between(target, edges[:-1], edges[1:])
    centres = np.array([end for end in {target.low, target.high} if math.isfinite(end)])
    centres = np.sort(centres[_least_between(target, centres, centres) == 0])
    normals = [_Centred(float(centre), sigma) for centre in centres]
    widths = sigma * _FIRST_WIDTHS

    def excess_of(new_widths: Floats) -> Floats:
        tables = [normal.cdf(points, new_widths[:, None]) for normal in normals]
        return cuts.excess(np.vstack([np.empty((0, points.size)), *tables]))

    # One column for the points in each gap between ranks, then one for each normal.
    in_gaps = cuts.excess(np.triu(np.ones((points.size + 1, points.size))))
    excess = np.vstack([in_gaps, excess_of(widths)])
    program, rows, bound = Program(), np.arange(0, len(cuts), 20), 0.0
    program.reset(np.pad(costs, (0, len(excess) - costs.size)), excess[:, rows])
    multipliers, tolerance = np.zeros(len(cuts)), 1e-5

    def certified(goal: float | None = None) -> tuple[float, list[Certificate]]:
        found = [certify(n, Beyond(), cuts, multipliers, widths, tolerance, goal) for n in normals]
        rounding = CDF_ERROR * (1 + multipliers @ np.abs(cuts.limits))
        on_points = (costs + in_gaps @ multipliers).min() - rounding
        return min([on_points, *(certificate.bound for certificate in found)]), found

    for _ in range(_MOST_ROUNDS):
        vertex = program.solve()
        if vertex is None:
            break
        multipliers[rows] = np.maximum(vertex.multipliers, 0)
        tolerance = min(1e-5, max(1e-3 * vertex.objective, 1e-8))
        broken = vertex.weights @ excess
        broken[rows] = 0
        worst = np.flatnonzero(broken > 1e-4)
        worst = worst[np.argsort(-broken[worst], kind="stable")][:: 1 + worst.size // _CUTS_A_ROUND]
        if worst.size:
            program.add_constraints(excess[:, worst])
            rows = np.concatenate([rows, worst])
            continue
        proved, checks = certified(vertex.objective)
        bound = max(bound, proved)
        better = np.setdiff1d(np.concatenate([[], *(check.better for check in checks)]), widths)
        if not better.size:
            break
        better = better[:: 1 + better.size // 12]
        added = excess_of(better)
        program.add_effects(np.zeros(len(added)), added[:, rows])
        excess, widths = np.vstack([excess, added]), np.concatenate([widths, better])
    return min(max(bound, certified()[0]), 1.0)


def _least_between(target: Beyond, starts: Floats, stops: Floats) -> Floats:
    """The target's least value on each closed interval, and just outside it."""
    starts, stops = np.nextafter(starts, -np.inf), np.nextafter(stops, np.inf)
    probes = np.clip(target.breaks[:, None], starts, stops)
    return target.value(np.vstack([starts, stops, probes])).min(axis=0)
