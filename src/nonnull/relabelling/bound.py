"""Share alpha between threshold 0 and the sizes, and choose what each is compared with."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nonnull.arrays import Floats
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.relabelling.at_sizes import rank_at_sizes
from nonnull.relabelling.at_zero import FOCUSES, ZeroTest
from nonnull.relabelling.design import Design
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.references import Reference

# Of alpha, for threshold 0 beside sizes: as a rule, and at most, if that keeps it exact.
_USUAL_SHARE, _LARGEST_SHARE = 0.4, 0.8
# Of alpha. The sizes' test is approximate, and real noise is not Gaussian, so both keep a margin.
_MOST_RELABELLED, _MOST_ROTATED, _MOST_ROTATED_AT_SIZES = 0.9, 0.6, 0.4
# Of alpha. Any lower, and the one or two relabellings that match a hidden batch would set the cap.
_CAP_BESIDE_ROTATIONS = 1.8
# A lone rival is worth a warning, or an assumption, only if it holds the count down this far.
_TIMES_THE_EXACT, _MORE_THAN_EXACT = 2, 10


@dataclass(frozen=True)
class AnyEffect:
    """The bound at 0, and how much of alpha it `spent`.

    Attributes
    ----------
    is_rotated : whether it rests on Gaussian noise.
    rival : a relabelling that alone holds the exact count far down, if there is one.
    exact_count : the count from relabellings alone, if they are enough for one.
    """

    ranking: Ranking
    spent: float
    is_rotated: bool = False
    rival: Floats | None = None
    exact_count: int | None = None

    @property
    def count(self) -> int:
        return int(self.ranking.true_in_top()[-1])


@dataclass(frozen=True)
class MatrixBounds:
    """`labellings` is how many were compared, the real one included."""

    sets: SetBounds
    labellings: int
    at_zero: AnyEffect | None
    sizes_are_rotated: bool


def bound_matrix(
    matrix: Matrix, thresholds: Floats, side: str, alpha: float, most: int, focus: str
) -> MatrixBounds:
    """With at `most` so many labellings, or so many rotations."""
    sign = 0 if SIDES[side].mirrored else SIDES[side].sign
    distances = SIDES[side].sign * thresholds
    sizes = np.unique(distances[distances != 0])
    relabellings = Reference.relabellings(alpha, matrix.design, SIDES[side].mirrored, most)
    rankings: dict[float, Ranking] = {}
    at_zero, sizes_are_rotated, left = None, False, alpha
    if 0 in distances:
        level = _level_beside_sizes(alpha, relabellings.size) if sizes.size else alpha
        if relabellings.rank == 0:
            level = min(level, _MOST_ROTATED * alpha)
        test = ZeroTest(matrix, sign, level, FOCUSES[focus])
        at_zero = _any_effect(test, matrix.design, relabellings.at(level), level, most)
        rankings[0], left = at_zero.ranking, alpha - at_zero.spent
    if sizes.size:
        references, sizes_are_rotated = _for_sizes(relabellings, matrix.design, left, alpha, most)
        rankings |= zip(sizes, rank_at_sizes(matrix, sizes, sign, references), strict=True)
        if at_zero and at_zero.count == 0:
            # So that a matrix with no effects has the exact test's error rate and no more.
            rankings |= {size: _nothing(rankings[size]) for size in sizes if size > 0}
    in_order = tuple(rankings[distance] for distance in distances)
    sets = SetBounds(matrix.n, thresholds, side, in_order)
    return MatrixBounds(sets, relabellings.size, at_zero, sizes_are_rotated)


def _any_effect(
    test: ZeroTest, design: Design, relabellings: Reference, level: float, most: int
) -> AnyEffect:
    """Rotations spend the part of the level that lies between one rank and the next.

    If the real labels come in place k and pass a rotation test of level r, then so do k of the
    labellings. By Markov's inequality, that has a chance of at most r / k.
    """
    following = replace(relabellings, rank=relabellings.rank + 1)
    rotations = Reference.rotations(following.rank * (level - relabellings.level), design, most)
    if relabellings.rank == 0:
        true = test.true_by_step(following)
        true = np.minimum(true, test.true_by_step(rotations)) if true[0] else true
        return AnyEffect(test.ranking(true), level, is_rotated=True)
    true = test.true_by_step(relabellings)
    exact = AnyEffect(test.ranking(true), relabellings.level, exact_count=int(true[0]))
    if relabellings.rank > 1 or following.rank == following.size:
        return exact
    worthwhile = _TIMES_THE_EXACT * true[0] + _MORE_THAN_EXACT
    without_rival = test.true_by_step(following)
    if without_rival[0] < worthwhile:
        return exact
    exact = replace(exact, rival=test.closest_rival(relabellings))
    # With no effects, the exact test alone decides.
    if rotations.rank == 0 or true[0] == 0:
        return exact
    overruled = np.maximum(true, np.minimum(without_rival, test.true_by_step(rotations)))
    if overruled[0] < worthwhile:
        return exact
    return replace(exact, ranking=test.ranking(overruled), spent=level, is_rotated=True)


def _for_sizes(
    relabellings: Reference, design: Design, left: float, alpha: float, most: int
) -> tuple[list[Reference], bool]:
    """What sizes are compared with, given what is `left` of alpha, and whether it is rotations."""
    reference = relabellings.at(min(left, _MOST_RELABELLED * alpha))
    if reference.rank > 1:
        return [reference], False
    rotations = Reference.rotations(min(left, _MOST_ROTATED_AT_SIZES * alpha), design, most)
    if relabellings.size == 1:
        return [rotations], True
    # Rotations cannot see heavy tails, so the few relabellings cap the error too.
    rank = max(relabellings.at(_CAP_BESIDE_ROTATIONS * alpha).rank, 1)
    return [rotations, replace(relabellings, rank=rank)], True


def _level_beside_sizes(alpha: float, labellings: int) -> float:
    """A whole number of ranks, where there is one, so that the sizes get all of the rest."""
    if 1 / labellings > _LARGEST_SHARE * alpha:
        return _USUAL_SHARE * alpha
    return max(math.floor(_USUAL_SHARE * alpha * labellings + 1e-9), 1) / labellings


def _nothing(ranking: Ranking) -> Ranking:
    return Ranking(ranking.rows, np.arange(1, ranking.rows.size + 1))
