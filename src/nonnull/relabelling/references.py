"""What the real labelling is compared with, and how many of those may do as well as it does."""

import math
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats
from nonnull.relabelling.design import Design

_SEED = 2020


@dataclass(frozen=True, eq=False)
class Reference:
    """A test rejects if fewer than `rank` of the `labellings` score as high as the real one."""

    labellings: Floats
    rank: int

    @classmethod
    def relabellings(cls, level: float, design: Design, two_sided: bool, most: int) -> "Reference":
        """All of them or, with the real labelling, `most`. The rank is 0 if they are too few."""
        if design.count_labellings(two_sided) <= most:
            others = design.all_relabellings(two_sided)
        else:
            others = design.random_relabellings(most - 1, np.random.default_rng(_SEED))
        return cls(others, _rank(level, len(others) + 1))

    @classmethod
    def rotations(cls, level: float, design: Design, count: int) -> "Reference":
        """Labels in every direction, which Gaussian noise cannot tell from the real ones."""
        directions = np.random.default_rng(_SEED).normal(size=(count - 1, design.labels.size))
        # As relabellings do, they change sign when the groups change places.
        return cls(directions * np.sign(design.labels[0]), _rank(level, count))

    def at(self, level: float) -> "Reference":
        return Reference(self.labellings, _rank(level, self.size))

    @property
    def size(self) -> int:
        """With the real labelling."""
        return len(self.labellings) + 1

    @property
    def level(self) -> float:
        return self.rank / self.size


def _rank(level: float, labellings: int) -> int:
    return math.floor(round(level * labellings, 9))
