"""Draw the dataset of any trial from its recipe."""

import hashlib
import json
from typing import Any

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import FAMILIES, Family
from nonnull.families.effects import EffectDistribution
from nonnull.study.jobs import parallel_map
from nonnull.study.sweep import VIOLATIONS, Plain, digest


def generator(seed: int, *values: Any) -> np.random.Generator:
    """A stream that depends on the base seed and these values, and on nothing else."""
    text = json.dumps([seed, *values], sort_keys=True)
    return np.random.default_rng(int.from_bytes(hashlib.sha256(text.encode()).digest()))


def family_of(recipe: Plain) -> Family:
    parameters = dict(recipe["family"])
    return FAMILIES[parameters.pop("name")](**parameters)


def effects_of(recipe: Plain) -> EffectDistribution:
    return EffectDistribution.of([(c["weight"], _part(c["effect"])) for c in recipe["components"]])


def _part(effect: float | Plain) -> Any:
    if not isinstance(effect, dict):
        return effect
    from scipy import stats

    parameters = dict(effect)
    return getattr(stats, parameters.pop("distribution"))(**parameters)


def true_fraction(recipe: Plain, threshold: float) -> float:
    """The distribution's mass above the threshold or, for fixed effects, their share."""
    effects = effects_of(recipe)
    if recipe.get("fixed_effects"):
        return float(np.mean(effects.evenly_spaced(recipe["n"]) > threshold))
    return effects.mass_above(threshold)


def draw(recipe: Plain, seed: int, trial: int) -> tuple[Floats, Floats]:
    """The effects and the statistics."""
    rng, n = generator(seed, recipe, trial), recipe["n"]
    distribution = effects_of(recipe)
    fixed = recipe.get("fixed_effects")
    effects = distribution.evenly_spaced(n) if fixed else distribution.sample(n, rng)
    if not any(key in recipe for key in VIOLATIONS[:-1]):
        return effects, family_of(recipe).sample(effects, rng)
    return effects, effects + recipe["family"]["sigma"] * _faulty_noise(recipe, rng)


def _faulty_noise(recipe: Plain, rng: np.random.Generator) -> Floats:
    n, df, correlation = recipe["n"], recipe.get("noise_df"), recipe.get("correlation")
    # Scaled to variance 1, so that heavy tails are the only departure.
    noise = rng.standard_t(df, n) * np.sqrt(1 - 2 / df) if df else rng.standard_normal(n)
    if correlation:
        blocks = rng.permutation(n) // int(recipe.get("block_size") or n)
        shared = rng.standard_normal(blocks.max() + 1)[blocks]
        noise = np.sqrt(1 - correlation) * noise + np.sqrt(correlation) * shared
    return recipe.get("noise_scale", 1) * noise


def checksum(statistics: Floats) -> str:
    """Of the exact bits, in any order. A hash would take as long as the draw."""
    return f"{statistics.view(np.uint64).sum():x}"


def trials_of(units: list[Plain]) -> list[tuple[Plain, int]]:
    return [(unit, trial) for unit in units for trial in range(unit["start"], unit["stop"])]


def manifest_of(units: list[Plain], seed: int, threads: int = 1) -> Plain:
    """What it takes to draw a batch again, and to know that the numbers are the same."""

    def checksum_of(unit: Plain, trial: int) -> str:
        return checksum(draw(unit["recipe"], seed, trial)[1])

    checksums = parallel_map(checksum_of, trials_of(units), threads)
    return {"seed": seed, "units": units, "checksum": digest(checksums)}
