"""Hold the paper's sample sizes against simulation."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from nonnull import theory
from nonnull.bounds.arguments import STANDARD_NORMAL
from nonnull.bounds.estimator import lower_bound
from nonnull.errors import ModelMismatchError
from nonnull.families.effects import EffectDistribution
from nonnull.regions.dkw import dkw_radius
from nonnull.regions.fixed import FixedBand
from nonnull.solver.base import Infeasible
from nonnull.solver.exchange import ExchangeSolver
from nonnull.solver.targets import Beyond
from nonnull.study.simulation import generator

_BINS = 2000
_SEARCH_STEPS = 6


def binned_estimator(zeta: float, effect: float) -> Callable[..., float]:
    """Simulate the KS bound above 0 at any n, in constant time.

    Small effects need billions of statistics. Only the counts in narrow bins are drawn, and the
    band is held at their edges, which lowers the largest deviation by about 1% of its width.
    """
    truth = EffectDistribution.of([(1 - zeta, 0), (zeta, effect)])
    points, cdf = truth.statistic_cdf(STANDARD_NORMAL, np.arange(1, _BINS) / _BINS)
    shares = np.diff(cdf, prepend=0, append=1)

    def estimate(n: int, rng: np.random.Generator, alpha: float) -> float:
        empirical = np.cumsum(rng.multinomial(n, shares))[:-1] / n
        band = FixedBand(points, empirical, dkw_radius(n, alpha))
        try:
            return ExchangeSolver(STANDARD_NORMAL, band).minimise(Beyond(high=0)).bound
        except Infeasible:
            return 0.0

    return estimate


def sample_sizes(zeta: float, effect: float, trials: int, alpha: float, seed: int) -> pd.DataFrame:
    """For detection and for estimation: the n that theory asks for, and the n that is needed."""
    estimate = binned_estimator(zeta, effect)
    small = effect <= 1

    def success_rate(n: float, goal: float, of_interest: float = 0.0) -> float:
        """Stops as soon as the rate is sure to be below the least that is of interest."""
        successes = trials
        for trial in range(trials):
            rng = generator(seed, "theory", zeta, effect, trial)
            successes -= estimate(math.ceil(n), rng, alpha) <= goal
            if successes / trials < of_interest:
                break
        return successes / trials

    rows = []
    for task, goal in (("detection", 0.0), ("estimation", zeta / 2)):
        spikes = [(1 - zeta, 0), (zeta, effect)]
        theorem = theory.sample_size(spikes, error=zeta - goal, alpha=alpha, delta=alpha)
        low, high = theorem / 16, float(theorem)
        for _ in range(_SEARCH_STEPS):
            middle = math.sqrt(low * high)
            enough = success_rate(middle, goal, 1 - alpha) >= 1 - alpha
            low, high = (low, middle) if enough else (middle, high)
        corollary = floor = math.nan
        if task == "detection":
            corollary = theory.detection_sample_size(zeta, effect, delta=alpha)
            floor = theory.testing_lower_bound(zeta, effect, delta=alpha) if small else math.nan
        elif small:
            corollary = theory.estimation_sample_size(zeta, effect, delta=alpha)
        rows.append(
            {"task": task, "zeta": zeta, "effect": effect, "alpha": alpha, "trials": trials}
            | {"simulated_n": math.ceil(high), "theorem_n": theorem, "corollary_n": corollary}
            | {"lower_bound_n": floor, "success_at_theorem_n": success_rate(theorem, goal)}
        )
    return pd.DataFrame(rows)


def pilot_detection(zeta: float, trials: int, alpha: float, seed: int) -> pd.DataFrame:
    """How often pilots at the very edge of Proposition 3.1 detect the effects."""
    rows = []
    for effect, replicates in ((2.0, 1), (1.0, 4), (1.0, 1), (0.5, 1)):
        needed = theory.pilot_requirement(zeta, effect, delta=alpha)
        hypotheses = max(needed.hypotheses, math.ceil(needed.budget / replicates))
        truth = EffectDistribution.of([(1 - zeta, 0), (zeta, effect * math.sqrt(replicates))])
        found = 0
        for trial in range(trials):
            rng = generator(seed, "pilot", zeta, effect, replicates, trial)
            x = STANDARD_NORMAL.sample(truth.sample(hypotheses, rng), rng)
            found += _detects(x, alpha)
        rows.append(
            {"zeta": zeta, "effect": effect, "hypotheses": hypotheses, "replicates": replicates}
            | {"alpha": alpha, "trials": trials, "detection_rate": found / trials}
        )
    return pd.DataFrame(rows)


def _detects(x: np.ndarray, alpha: float) -> bool:
    try:
        return bool(lower_bound(x, STANDARD_NORMAL, [0], alpha, "ks").fraction[0] > 0)
    except ModelMismatchError:
        return False
