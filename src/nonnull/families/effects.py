"""A known distribution of effects, for theory and simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.families.mixtures import Mixture, mixture_cdf


@dataclass(frozen=True)
class EffectDistribution:
    """A mixture whose parts are numbers (point masses) or frozen scipy.stats distributions."""

    weights: tuple[float, ...]
    parts: tuple[Any, ...]

    @classmethod
    def of(cls, effects: Any) -> "EffectDistribution":
        """From one part, or from a sequence of (weight, part) pairs."""
        pairs = effects if isinstance(effects, Sequence) else [(1.0, effects)]
        if not all(isinstance(pair, Sequence) and len(pair) == 2 for pair in pairs) or not all(
            isinstance(part, Real) or hasattr(part, "ppf") for _, part in pairs
        ):
            raise ValueError(
                "effects must be a scipy.stats distribution, or (weight, effect) pairs in which "
                f"each effect is a number or such a distribution; got {effects!r}"
            )
        weights = tuple(float(weight) for weight, _ in pairs)
        if not (abs(sum(weights) - 1) < 1e-9 and min(weights) >= 0):
            raise ValueError(f"the weights must be at least 0 and sum to 1, got {weights}")
        return cls(weights, tuple(part for _, part in pairs))

    def check_within(self, family: Family) -> None:
        low, high = family.effect_range
        for part in self.parts:
            start, stop = (part, part) if _is_point(part) else part.support()
            if not low <= start <= stop <= high:
                raise ValueError(
                    f"{type(family).__name__} effects must lie between {low:g} and {high:g}, "
                    f"but these run from {start:g} to {stop:g}"
                )

    def mass_above(self, threshold: float) -> float:
        tails = [p > threshold if _is_point(p) else p.sf(threshold) for p in self.parts]
        return float(np.dot(self.weights, tails))

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Independent effects, grouped by part."""
        return np.concatenate(
            [
                np.full(size, float(part))
                if _is_point(part)
                else part.rvs(size=size, random_state=rng)
                for size, part in zip(rng.multinomial(n, self.weights), self.parts, strict=True)
            ]
        )

    def evenly_spaced(self, n: int) -> Floats:
        """n effects that follow the distribution as closely as they can, with no chance."""
        sizes = np.diff(np.round(n * np.cumsum((0, *self.weights)))).astype(int)
        return np.concatenate([_quantiles(p, k) for p, k in zip(self.parts, sizes, strict=True)])

    def discretised(self, atoms: int = 4000) -> Mixture:
        """Point masses as they are, and every other part as `atoms` of its quantiles."""
        places = [_quantiles(part, 1 if _is_point(part) else atoms) for part in self.parts]
        weights = [np.full(p.size, w / p.size) for p, w in zip(places, self.weights, strict=True)]
        return Mixture.of_support(np.concatenate(places), np.concatenate(weights))

    def statistic_cdf(self, family: Family, levels: Floats) -> tuple[Floats, Floats]:
        """Distinct statistics near these quantiles, and the CDF at each."""
        rough, fine = self.discretised(100), self.discretised()
        cdf = mixture_cdf(family, rough.effects, rough.weights)
        low, high = np.full(levels.size, -80.0), np.full(levels.size, 80.0)
        for _ in range(56):
            middle = (low + high) / 2
            short = cdf(np.sinh(middle)) < levels
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        points = np.unique(np.round(np.sinh(high)) if family.discrete else np.sinh(high))
        return points, mixture_cdf(family, fine.effects, fine.weights)(points)


def _is_point(part: Any) -> bool:
    return isinstance(part, Real)


def _quantiles(part: Any, count: int) -> Floats:
    if _is_point(part):
        return np.full(count, float(part))
    return part.ppf((np.arange(count) + 0.5) / max(count, 1))
