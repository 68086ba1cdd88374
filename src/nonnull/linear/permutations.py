"""The other arrangements of the tested column, which would do as well if there were no effects."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear.design import Design

_SEED = 2020


@dataclass(frozen=True)
class Permutations:
    """One of the `columns` in each row, with the real one first.

    They `are_exact` if each leaves every nuisance term as it was.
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
    """
    column = design.complete.residuals(design.tested)[0]
    # Rounded, so that equal entries are seen to be equal.
    column = (column / np.abs(column).max()).round(10)
    rng = np.random.default_rng(_SEED)
    if design.blocks is None:
        flips = _sign_flips(column.size, two_sided, most, rng)
        return Permutations(flips * column, are_exact=not design.covariates.size)
    is_discrete = np.array([_is_discrete(covariate) for covariate in design.covariates.T], bool)
    strata = _strata(design.blocks, design.covariates[:, is_discrete])
    are_exact = bool(is_discrete.all())
    if is_discrete.any() and _count(column, strata, two_sided) * alpha < 1:
        strata, are_exact = _strata(design.blocks), False
    if _count(column, strata, two_sided) <= most:
        others = _enumerated(column, strata, two_sided)
    else:
        others = np.tile(column, (most - 1, 1))
        for members in strata:
            others[:, members] = rng.permuted(others[:, members], axis=1)
    return Permutations(np.vstack([column, others]), are_exact)


def _sign_flips(samples: int, two_sided: bool, most: int, rng: np.random.Generator) -> Floats:
    count = 2 ** (samples - two_sided)
    if count > most:
        return np.vstack([np.ones(samples), rng.choice((1.0, -1.0), (most - 1, samples))])
    return np.array(list(product((1.0, -1.0), repeat=samples)))[:count]


def _is_discrete(covariate: Floats) -> bool:
    repeats = np.unique(covariate, return_counts=True)[1]
    return repeats.size <= 2 or repeats.min() > 1


def _strata(*factors: np.ndarray) -> list[Integers]:
    """The samples that agree in all of these, in an order that their names have no say in."""
    table = np.column_stack(factors)
    _, firsts, codes = np.unique(table, axis=0, return_index=True, return_inverse=True)
    return [np.flatnonzero(codes.ravel() == code) for code in np.argsort(firsts)]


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
