"""The settings in which bounds are held against the limit: the best median of any valid bound.

In each, a share `zeta` of n effects are `effect`, the rest are 0, and the noise is N(0, 1).
`python benchmarks/limit_settings.py` prints those that the docs' share of the limit averages over.
"""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nonnull import Gaussian
from nonnull.families.effects import EffectDistribution
from nonnull.study.limit import power_limit

ALPHA = 0.05


@dataclass
class Setting:
    n: int
    zeta: float
    effect: float
    threshold: float

    @cached_property
    def limit(self):
        truth = EffectDistribution.of([(1 - self.zeta, 0.0), (self.zeta, self.effect)])
        return power_limit(truth, Gaussian(), self.n, self.threshold, ALPHA)

    def draw(self, rng):
        return rng.normal(self.effect * (rng.random(self.n) < self.zeta))


REPORTED = [
    Setting(10_000, 0.1, 0.8, 0),
    Setting(10_000, 0.1, 1.2, 0),
    Setting(10_000, 0.1, 2, 0),
    Setting(10_000, 0.1, 2, 1),
    Setting(100_000, 0.1, 0.4, 0),
    Setting(100_000, 0.1, 0.8, 0),
    Setting(100_000, 0.1, 1.2, 0.6),
    Setting(100_000, 0.1, 2, 1),
    Setting(10_000, 0.01, 3, 0),
    Setting(10_000, 0.01, 3, 1.5),
    Setting(10_000, 0.005, 4, 2),
    Setting(100_000, 0.001, 4, 0),
    Setting(100_000, 0.001, 4, 2),
    Setting(100_000, 0.01, 2, 0),
    Setting(100_000, 0.01, 2, 1),
    Setting(1000, 0.1, 2, 0),
]


def for_fitting(count, rng):
    """Others, so that a fit never sees the reported ones. Each is neither hopeless nor easy."""
    settings = []
    while len(settings) < count:
        # Few values of n, since each needs a calibration of its own.
        n, effect = int(rng.choice([3000, 50_000])), rng.uniform(0.3, 4.5)
        zeta = np.exp(rng.uniform(np.log(30 / n), np.log(0.4)))
        setting = Setting(n, zeta, effect, effect * rng.choice([0, 0, 0.25, 0.5]))
        if 0.3 < setting.limit / zeta < 0.9:
            settings.append(setting)
    return settings


if __name__ == "__main__":
    print(pd.DataFrame(asdict(s) | {"limit": s.limit} for s in REPORTED).to_string(index=False))
