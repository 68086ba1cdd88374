"""Claims of the theorems and of the appendix."""

import math

import numpy as np
from scipy.special import ndtr

from nonnull import theory
from nonnull.bounds.arguments import STANDARD_NORMAL
from nonnull.bounds.estimator import lower_bound
from nonnull.errors import ModelMismatchError
from nonnull.families.effects import EffectDistribution
from nonnull.study.claims.base import Finding, NotInThisRun, Tables, claim, tally, verdict
from nonnull.study.simulation import generator
from nonnull.study.summary import binomial_interval, slopes

_PLAUSIBLE = "the 95% interval of the simulated rate reaches 1 - delta"
_EFFECTS = (0.25, 0.5, 0.75)


def _plausibly_reaches(rates: np.ndarray, trials: int, goal: np.ndarray) -> np.ndarray:
    return binomial_interval(np.round(rates * trials), trials)[1] >= goal


@claim(
    "Theorem 2.1: the estimate exceeds the truth at some threshold with probability at most alpha.",
    "at most alpha",
    "where the model holds, the 95% interval of the simulated rate starts at or below alpha",
)
def theorem_coverage(tables: Tables) -> Finding:
    rows = tables.rows("coverage", method="ks").drop_duplicates(["cell", "alpha"])
    ours, result = tally(rows["any_overestimate_low"] <= rows["alpha"], "settings")
    return f"{ours}; the highest rate is {rows['any_overestimate_rate'].max():.1%}", result


@claim("Theorem 2.1: its sample size is enough.", "success in 1 - delta of trials", _PLAUSIBLE)
def theorem_sample_size(tables: Tables) -> Finding:
    rows = tables.rows("theory")
    rates, goal = rows["success_at_theorem_n"].to_numpy(), 1 - rows["alpha"].to_numpy()
    ours, result = tally(_plausibly_reaches(rates, rows["trials"].iloc[0], goal), "settings")
    spare = rows["theorem_n"] / rows["simulated_n"]
    return f"{ours}; it asks {spare.min():.1f} to {spare.max():.1f} times what is needed", result


@claim(
    "The corollaries' sample sizes are enough, and none beats the lower bound for testing.",
    "lower bound <= needed <= corollary",
    "the simulated n lies between them, wherever they apply",
)
def corollaries(tables: Tables) -> Finding:
    rows = tables.rows("theory").dropna(subset="corollary_n")
    between = rows["simulated_n"].between(rows["lower_bound_n"].fillna(0), rows["corollary_n"])
    return tally(between, "settings")


def _slope(tables: Tables, task: str, expected: float) -> Finding:
    slope = slopes(tables.rows("theory"))[task]
    if math.isnan(slope):
        raise NotInThisRun("theory needs two effects of at most 1")
    return f"{slope:.2f}", verdict(abs(slope / expected - 1) <= 0.1)


@claim("Detection needs n in proportion to effect^-2.", "-2", "the slope is within 10%")
def detection_slope(tables: Tables) -> Finding:
    return _slope(tables, "detection", -2)


@claim("Estimation needs n in proportion to effect^-4.", "-4", "the slope is within 10%")
def estimation_slope(tables: Tables) -> Finding:
    return _slope(tables, "estimation", -4)


@claim("Proposition 3.1: its pilot detects the effects.", "in 1 - delta of trials", _PLAUSIBLE)
def pilot_proposition(tables: Tables) -> Finding:
    rows = tables.rows("theory_pilot")
    rates, goal = rows["detection_rate"].to_numpy(), 1 - rows["alpha"].to_numpy()
    ours, result = tally(_plausibly_reaches(rates, rows["trials"].iloc[0], goal), "pilots")
    return f"{ours}; the lowest rate is {rates.min():.0%}", result


def _gap(t: np.ndarray, effect: float) -> np.ndarray:
    """The appendix's optimum minus the truth, as CDFs, for each unit of zeta."""
    return (ndtr(t) + ndtr(t - 2 * effect)) / 2 - ndtr(t - effect)


@claim(
    "The closest distribution with half the mass has it at twice the effect.",
    "zeta/2 at twice the effect and the rest at 0, at a distance of at least 0.01 zeta effect^2",
    "its distance is within 2% of the least that the solver finds, and above that floor",
)
def closest_distribution(_: Tables) -> Finding:
    ratios, floors = [], []
    for effect in _EFFECTS:
        truth = EffectDistribution.of([(0.9, 0), (0.1, effect)])
        least = theory.separation(truth, STANDARD_NORMAL, 0, 0.05)
        ratios.append(0.1 * np.abs(_gap(np.linspace(-6, 8, 14_001), effect)).max() / least)
        floors.append(least / (0.1 * effect**2))
    ours = (
        f"at most {max(ratios):.3f} times the least, which is over {min(floors):.3f} zeta effect^2"
    )
    return ours, verdict(max(ratios) <= 1.02, min(floors) >= 0.01)


@claim(
    "The appendix's formula for t+ and t-, where that distribution is farthest from the truth.",
    "its lemma has exp(-gamma^2); later passages write exp(-gamma)",
    "each version is within 0.01 of the extremes found numerically",
)
def extreme_points(_: Tables) -> Finding:
    t = np.linspace(-6, 8, 14_001)
    errors = {}
    for name, power in (("exp(-gamma^2)", 2), ("exp(-gamma)", 1)):
        misses = []
        for effect in _EFFECTS:
            root = math.sqrt(1 - math.exp(-(effect**power)))
            stated = 1.5 * effect + np.log([1 - root, 1 + root]) / effect
            gap = _gap(t, effect)
            misses.append(np.abs(stated - t[[gap.argmax(), gap.argmin()]]).max())
        errors[name] = max(misses)
    ours = ", ".join(f"{name} is off by {error:.3f}" for name, error in errors.items())
    return ours, verdict(*(error <= 0.01 for error in errors.values()))


@claim(
    "Algorithm 1 returns a conservative estimate, whatever the data.",
    "it has no case for data that no mixture fits: every zeta is rejected, and almost 1 returned",
    "some mixture fits 10,000 null statistics that are half as noisy as stated",
)
def algorithm_without_a_fit(tables: Tables) -> Finding:
    x = generator(tables.seed, "narrow").normal(0, 0.5, 10_000)
    try:
        fraction = lower_bound(x, thresholds=[0], method="ks").fraction[0]
    except ModelMismatchError:
        return "none fits; nonnull refuses such data with ModelMismatchError", verdict(False)
    return f"one fits, and the estimate is {fraction:.3f}", verdict(True)
