"""Project what a sequential design would save. Nothing here is guaranteed.

Each hypothesis is sampled in rounds until Wald's sequential test settles it, in the spirit of
Jamieson and Jain (NeurIPS 2018). Replicates are taken as Gaussian on the family's stabilised scale.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from nonnull.arrays import Floats
from nonnull.families import StudentT
from nonnull.families.mixtures import Mixture
from nonnull.planning.power import FollowUp

# Less than this seldom pays for the extra rounds.
WORTHWHILE_SAVING = 0.25
_PATHS = 600
_ROUNDS_IN_FIXED = 16
# A hypothesis is given up at this many times the fixed design's replicates.
_PATIENCE = 3
_FUTILITY = math.log(0.05)


@dataclass(frozen=True)
class Sequential:
    """A projection of a sequential design that finds about as much as a fixed one.

    Attributes
    ----------
    replicates : those of the fixed design.
    mean_replicates : the sequential design's, averaged over the hypotheses.
    rounds : the most rounds of sampling that it takes.
    saving : the share of the fixed design's cost that it saves; negative if it costs more.
    worthwhile : whether that is at least a quarter.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 1800 + [3] * 200)
    >>> nonnull.plan(x, replicates=[16]).sequential(16).worthwhile
    True
    """

    replicates: int
    mean_replicates: float
    rounds: int

    @property
    def saving(self) -> float:
        return 1 - self.mean_replicates / self.replicates

    @property
    def worthwhile(self) -> bool:
        return self.saving >= WORTHWHILE_SAVING


def project(follow_up: FollowUp, effects: Mixture, replicates: int, level: float) -> Sequential:
    """The cheapest of some sequential tests at this level that keeps 99% of the discoveries."""
    drifts = _drifts(follow_up, effects.effects, replicates)
    level /= len(follow_up.signs)
    fixed = effects.weights @ ((drifts > 0) * ndtr(drifts * math.sqrt(replicates) + ndtri(level)))
    batch = math.ceil(replicates / _ROUNDS_IN_FIXED)
    sizes = batch * np.arange(1, _PATIENCE * replicates // batch + 1)
    steps = np.random.default_rng(0).standard_normal((_PATHS, sizes.size))
    noise = math.sqrt(batch) * steps.cumsum(axis=1)
    noise = np.vstack([noise, -noise])
    options = []
    for guess in -ndtri(level) / math.sqrt(replicates) * np.geomspace(0.3, 3, 16):
        outcomes = [
            _wald(drift * sizes + noise, sizes, guess, level, len(follow_up.signs) > 1)
            for drift in drifts
        ]
        found, used = np.array(outcomes).T
        shortfall = max(0.99 * fixed - effects.weights @ (found * (drifts > 0)), 0)
        options.append((shortfall, effects.weights @ used))
    return Sequential(replicates, float(min(options)[1]), sizes.size)


def _drifts(follow_up: FollowUp, effects: Floats, replicates: int) -> Floats:
    """How far one replicate moves each score, in the tested direction."""
    family, null = follow_up.pilot, np.array(follow_up.null)
    scale = np.asarray if isinstance(family, StudentT) else family.stabilise  # type: ignore[attr-defined]
    drifts = (scale(effects) - scale(null)) * math.sqrt(follow_up.growth(replicates) / replicates)
    return np.max([sign * drifts for sign in follow_up.signs], axis=0)


def _wald(
    sums: Floats, sizes: np.ndarray, guess: float, level: float, two_sided: bool
) -> tuple[float, float]:
    """The share of paths that are rejected, and their mean replicates."""
    log_ratio = guess * (np.abs(sums) if two_sided else sums) - guess**2 * sizes / 2
    settled = (log_ratio >= -math.log(level)) | (log_ratio <= _FUTILITY)
    settled[:, -1] = True
    stops = settled.argmax(axis=1)
    rejected = log_ratio[np.arange(stops.size), stops] >= -math.log(level)
    return float(rejected.mean()), float(sizes[stops].mean())
