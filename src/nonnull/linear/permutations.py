"""The other arrangements of the tested column, which would do as well if there were no effects."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear.design import NEGLIGIBLE, Design, groups_by
from nonnull.linear.statistic import orthonormal

_SEED = 2020
# So many times `most` draws miss hardly any of `most` permutations.
_ROUNDS = 10
# In all the permutations of joint columns, so a term of very many levels gets fewer.
_MOST_NUMBERS = 5_000_000


@dataclass(frozen=True)
class Permutations:
    """One of the `columns` in each row, with the real one first.

    They `are_exact` if each leaves every nuisance term as it was. Joint columns are permuted
    together, and lie along the middle one of three axes.
    """

    columns: Floats
    are_exact: bool

    def __len__(self) -> int:
        return len(self.columns)

    def rank_at(self, level: float) -> int:
        """A test of this level rejects if the real column is among so many most extreme."""
        return math.floor(round(level * len(self), 9))


def permute(design: Design, two_sided: bool, alpha: float, most: int) -> Permutations:
    """Enumerate all permutations, or sample `most` - 1 beside the real one if there are more.

    What is permuted is the part of the tested column that the nuisance terms leave, so a contrast
    that rests on a few samples still does. With no intercept, its signs are flipped.

    It is permuted within the design's strata or, if those leave too few, within its blocks.
    """
    if design.blocks is None:
        rng, column = np.random.default_rng(_SEED), _adjusted(design)
        flips = _sign_flips(column.size, two_sided, most, rng)
        return Permutations(flips * column, are_exact=not design.covariates.size)
    if design.is_joint:
        most = min(most, max(_MOST_NUMBERS // design.tested.size, math.ceil(2 / alpha)))
    strata = design.strata
    if _are_too_few(design, two_sided, alpha, most):
        # Bystanders stay apart, since their noise is not that of the compared samples.
        levels = np.where(design.bystanders, design.covariates.T, np.inf)
        strata = groups_by(design.blocks, *levels)
    # Where the tested column is constant nothing moves, so the covariates may differ there.
    real = design.columns[0] if design.is_joint else _adjusted(design)
    are_exact = all(
        np.ptp(real[..., members], axis=-1).max() < NEGLIGIBLE
        or not np.ptp(design.covariates[members], axis=0).any()
        for members in strata
    )
    if not design.is_joint and (are_exact or design.is_plain):
        return Permutations(_permuted(real, strata, two_sided, most), are_exact)
    drawn = Permutations(_distinct(design, real, strata, two_sided, most), are_exact)
    return _without_twins(design, drawn, alpha) if design.is_joint else drawn


def _adjusted(design: Design) -> Floats:
    column = design.complete.residuals(design.tested)[0]
    # Rounded, so that equal entries are seen to be equal.
    return (column / np.abs(column).max()).round(10)


def _are_too_few(design: Design, two_sided: bool, alpha: float, most: int) -> bool:
    """For a test at alpha, within the design's strata."""
    if not design.is_joint:
        return _count(_adjusted(design), design.strata, two_sided) < round(1 / alpha, 9)
    enough = min(math.ceil(1 / alpha), most)
    return len(_distinct(design, design.columns[0], design.strata, two_sided, enough)) < enough


def _permuted(column: Floats, strata: list[Integers], two_sided: bool, most: int) -> Floats:
    if _count(column, strata, two_sided) <= most:
        return np.vstack([column, _enumerated(column, strata, two_sided)])
    orders = _orders(strata, most - 1, np.random.default_rng(_SEED))
    return np.vstack([column, column[orders]])


def _orders(strata: list[Integers], count: int, rng: np.random.Generator) -> Integers:
    """Of the samples, at random within each stratum."""
    orders = np.tile(np.arange(sum(members.size for members in strata)), (count, 1))
    for members in strata:
        orders[:, members] = rng.permuted(orders[:, members], axis=1)
    return orders


def _distinct(
    design: Design, real: Floats, strata: list[Integers], two_sided: bool, most: int
) -> Floats:
    """The `real` columns, and a sample without replacement of the permutations that differ.

    A test sees only what the nuisance terms leave of the columns, and an F test only what that
    spans. So groups of one size that swap their names are no new permutation, and would tie with
    the real one. A span is known by how much of a random vector lies in it.
    """
    rng = np.random.default_rng(_SEED)
    probe = rng.normal(size=design.samples)
    found: dict[float, Floats] = {}
    for _ in range(_ROUNDS):
        orders = np.vstack([np.arange(design.samples), _orders(strata, most, rng)])
        drawn = np.moveaxis(real[..., orders], -2, 0)
        basis = orthonormal(drawn, design.complete)
        along = basis @ probe
        keys = (along**2 if two_sided else along).sum(axis=1).round(8)
        # A permutation that the nuisance terms explain is no test at all.
        for i in np.flatnonzero(np.abs(basis).max(axis=2).min(axis=1)):
            found.setdefault(keys[i], drawn[i].copy())
        if len(found) >= most:
            break
    return np.array(list(found.values())[:most])


def _without_twins(design: Design, drawn: Permutations, alpha: float) -> Permutations:
    """A twin keeps a direction of the real columns, as by leaving one group whole.

    It shows effects in that direction as well as they do. If one direction has more twins than
    the test has places, such effects would be missed however large, so exactness is given up.
    """
    basis = orthonormal(drawn.columns, design.complete)
    overlaps = basis @ basis[0].T
    _, cosines, directions = np.linalg.svd(overlaps)
    is_twin = cosines[:, 0] > 1 - NEGLIGIBLE
    twins = overlaps[is_twin]
    most_alike = max(
        np.count_nonzero(np.linalg.norm(twins @ direction, axis=1) > 1 - NEGLIGIBLE)
        for direction in directions[is_twin, 0]
    )
    if most_alike <= max(drawn.rank_at(alpha), 1):
        return drawn
    is_twin[0] = False
    return Permutations(drawn.columns[~is_twin], are_exact=False)


def _sign_flips(samples: int, two_sided: bool, most: int, rng: np.random.Generator) -> Floats:
    count = 2 ** (samples - two_sided)
    if count > most:
        return np.vstack([np.ones(samples), rng.choice((1.0, -1.0), (most - 1, samples))])
    return np.array(list(product((1.0, -1.0), repeat=samples)))[:count]


def _count(column: Floats, strata: list[Integers], two_sided: bool) -> int:
    count = 1
    for members in strata:
        repeats = np.unique(column[members], return_counts=True)[1].tolist()
        count *= math.factorial(members.size) // math.prod(map(math.factorial, repeats))
    return count // 2 if two_sided and _can_be_reversed(column, strata) else count


def _can_be_reversed(column: Floats, strata: list[Integers]) -> bool:
    """To a two-sided test, a column and its negative are the same."""
    return all((np.sort(column[members]) == np.sort(-column[members])).all() for members in strata)


def _enumerated(column: Floats, strata: list[Integers], two_sided: bool) -> Floats:
    """Without the real one."""
    choices = product(*(list(_arrangements(column[members])) for members in strata))
    columns = np.array([np.concatenate(choice) for choice in choices])
    columns = columns[:, np.argsort(np.concatenate(strata))]
    if two_sided and _can_be_reversed(column, strata):
        leading = np.take_along_axis(columns, (columns != 0).argmax(axis=1)[:, None], axis=1)
        columns = columns[leading[:, 0] * column[column != 0][0] > 0]
    return columns[(columns != column).any(axis=1)]


def _arrangements(values: Floats) -> Iterator[Floats]:
    """Each distinct order once."""
    if not (is_other := values != values[0]).any():
        yield values
        return
    for places in combinations(range(values.size), int(is_other.sum())):
        for others in _arrangements(values[is_other]):
            arranged = np.full(values.size, values[0])
            arranged[list(places)] = others
            yield arranged
