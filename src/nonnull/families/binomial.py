"""Binomial counts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincc

from nonnull.arrays import Floats, check_whole
from nonnull.families.stabilised import StabilisedFamily

_MANY_TRIALS = 10_000
# Up to this count, SciPy raises a rounded 1 - probability to the power of the trials.
_FEW = 40


@dataclass(frozen=True)
class Binomial(StabilisedFamily):
    """Binomial counts. The effect is the probability of success.

    Parameters
    ----------
    trials : int
        The number of trials behind each count.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).binomial(20, [0.5] * 900 + [0.9] * 100)
    >>> nonnull.lower_bound(x, nonnull.Binomial(trials=20), thresholds=[0.5]).count
    array([74])
    """

    trials: int
    effect_range = (0.0, 1.0)
    discrete = True

    def __post_init__(self) -> None:
        check_whole(self.trials, "trials")

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        return 1 - self.p_value(np.floor(x) + 1, effect)

    def p_value(self, x: Floats, effect: Floats | float) -> Floats:
        return binomial_tail(x, self.trials, effect)

    def sample(self, effects: Floats, rng: np.random.Generator) -> Floats:
        return rng.binomial(int(self.trials), effects).astype(float)

    def check_statistics(self, ordered: Floats) -> None:
        if ordered[0] < 0 or ordered[-1] > self.trials:
            raise ValueError(
                f"Binomial counts must lie between 0 and trials={self.trials}, "
                f"got {ordered[0] if ordered[0] < 0 else ordered[-1]:g}"
            )
        super().check_statistics(ordered)

    def typical_effect(self, x: Floats) -> Floats:
        return x / self.trials

    def stabilise(self, effect: Floats) -> Floats:
        return 2 * np.sqrt(self.trials) * np.arcsin(np.sqrt(effect))

    def unstabilise(self, position: Floats) -> Floats:
        return np.sin(position / (2 * np.sqrt(self.trials))) ** 2


def binomial_tail(x: Floats, trials: Floats | float, probability: Floats | float) -> Floats:
    """P(successes >= x)."""
    inside = np.clip(x, 1, trials)
    arguments = inside, trials - inside + 1, probability
    tail = betainc(*arguments)
    if np.max(trials, initial=0) > _MANY_TRIALS:
        # `betainc` can err by trials x 2e-17, which matters except in the far tail.
        below = np.where(
            inside <= _FEW, _few_successes(inside, trials, probability), betaincc(*arguments)
        )
        tail = np.where(tail > 1e-4, 1 - below, tail)
    return np.where(x <= 0, 1.0, np.where(x > trials, 0.0, tail))


def _few_successes(x: Floats, trials: Floats | float, probability: Floats | float) -> Floats:
    """P(successes < x), term by term, where x is at most `_FEW`."""
    with np.errstate(all="ignore"):
        term, total = np.exp(trials * np.log1p(-probability)), np.zeros(np.shape(x))
        odds = np.where(term > 0, np.divide(probability, 1 - probability), 0)
    for count in range(_FEW):
        total = total + term * (count < x)
        term = term * odds * (trials - count) / (count + 1)
    return total
