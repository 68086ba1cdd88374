"""What is asked of a matrix, and the answer for one fitted contrast."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, check_choice, check_probability, check_whole, finite_vector
from nonnull.bounds.sides import SIDES
from nonnull.linear.bounds import MatrixBounds, bound_matrix
from nonnull.linear.tuning import SIMES_SHARE
from nonnull.matrices.fitting import FittedExperiment
from nonnull.matrices.normalising import LARGEST_VALUE
from nonnull.results.effects import Effect
from nonnull.spelling import option, quoted

MOST_THRESHOLDS = 100
# Features times thresholds.
MOST_RANKS = 50_000_000
MOST_RELABELLINGS = 20_000
_USUAL_RELABELLINGS = 1000
# Permutations times alpha: with fewer, a share of alpha is no whole number of them.
_LEAST_IN_THE_TAIL = 5
_LEAST_ALPHA = _LEAST_IN_THE_TAIL / MOST_RELABELLINGS
_USUAL_SIZES = np.array([0, 0.5, 1, 2])


@dataclass(frozen=True, eq=False, kw_only=True)
class Question:
    """The arguments of `compare` that say what to count. They are checked when it is made."""

    thresholds: ArrayLike | None = None
    alpha: float = 0.05
    side: str = "absolute"
    focus: str = "count"
    relabellings: int | None = None

    def __post_init__(self) -> None:
        check_probability(self.alpha, "alpha")
        check_choice(self.side, "side", SIDES)
        check_choice(self.focus, "focus", SIMES_SHARE)
        self._checked_thresholds()
        if self.alpha < _LEAST_ALPHA:
            raise ValueError(
                f"for a matrix, alpha must be at least {_LEAST_ALPHA:g}; got {self.alpha:g}"
            )
        if self.relabellings is not None:
            check_whole(self.relabellings, "relabellings")
            if not _least_relabellings(self.alpha) <= self.relabellings <= MOST_RELABELLINGS:
                raise ValueError(
                    f"at this alpha, relabellings must lie between "
                    f"{_least_relabellings(self.alpha):,} and {MOST_RELABELLINGS:,}; "
                    f"got {self.relabellings:,}"
                )

    def alpha_for_each(self, effects: list[Effect]) -> float:
        """An equal share, so that the answers about all these effects hold together."""
        joint = [effect for effect in effects if effect.is_joint]
        has_sizes = self.thresholds is not None and np.any(self.thresholds)
        if joint and (self.side != "absolute" or (has_sizes and joint == effects)):
            raise ValueError(
                f"{quoted(joint[0].name)} has {joint[0].df} degrees of freedom, so it gets an F "
                f"test, which has no sizes or directions. Leave out {option('thresholds')} and "
                f"{option('side')}, or name two levels with "
                f"{option('contrast', 'FACTOR,LEVEL,REFERENCE')}"
            )
        if (share := self.alpha / len(effects)) < _LEAST_ALPHA:
            most = math.floor(round(self.alpha / _LEAST_ALPHA, 9))
            raise ValueError(
                f"{len(effects):,} answers cannot share an alpha of {self.alpha:g}; ask for at "
                f"most {most:,}, as with {option('only')}"
            )
        return share

    def bounds(self, fitted: FittedExperiment, alpha: float) -> MatrixBounds:
        """At `alpha`, which may be a share of the question's own."""
        cutoffs, n = self._checked_thresholds(), fitted.matrix.n
        if fitted.effect.is_joint:
            cutoffs = np.zeros(1)
        elif cutoffs is None:
            cutoffs = SIDES[self.side].sign * _USUAL_SIZES * fitted.usual_unit + 0.0
        if cutoffs.size * n > MOST_RANKS:
            raise ValueError(
                f"{n:,} features can have at most {MOST_RANKS // n} thresholds; give fewer"
            )
        least = _least_relabellings(alpha)
        usual = min(max(_USUAL_RELABELLINGS, 2 * least), MOST_RELABELLINGS)
        most = usual if self.relabellings is None else max(int(self.relabellings), least)
        return bound_matrix(fitted.matrix, cutoffs, self.side, alpha, most, self.focus)

    def _checked_thresholds(self) -> Floats | None:
        if self.thresholds is None:
            return None
        cutoffs = finite_vector(self.thresholds, "thresholds") + 0.0
        if cutoffs.size > MOST_THRESHOLDS:
            raise ValueError(f"give at most {MOST_THRESHOLDS} thresholds for a matrix")
        if np.abs(cutoffs).max() > LARGEST_VALUE:
            raise ValueError(f"thresholds for a matrix must be within {LARGEST_VALUE:g} of 0")
        if self.side == "absolute" and cutoffs.min() < 0:
            raise ValueError(
                f"an absolute size cannot be {cutoffs.min():g}; give thresholds of at least 0, or "
                f"{option('side', 'below')}"
            )
        return cutoffs


def _least_relabellings(alpha: float) -> int:
    return math.ceil(_LEAST_IN_THE_TAIL / alpha)
