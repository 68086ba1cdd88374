"""The terms of a linear model, and how the nuisance terms are taken out of a row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nonnull.arrays import Floats, Integers

NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    """A row's effect is the coefficient of the `tested` column. The rest are nuisance terms.

    `blocks` numbers each sample's block from 0, and each block has an intercept. With None there
    is no intercept. `covariates` has a row for each sample.
    """

    tested: Floats
    blocks: Integers | None
    covariates: Floats

    @property
    def samples(self) -> int:
        return self.tested.size

    @cached_property
    def complete(self) -> "Projection":
        """For rows with no missing value."""
        return Projection(self, np.ones((1, self.samples), dtype=bool))


class Projection:
    """`observed` has a row for each pattern of missing values, and so has every array here.

    Blocks are taken out by their means, so the work is linear in samples however many there are.
    """

    def __init__(self, design: Design, observed: np.ndarray) -> None:
        self.observed, self._blocks = observed, design.blocks
        self._bases: list[Floats] = []
        self.leverages = np.zeros(observed.shape)
        if self._blocks is not None:
            self._by_block = np.argsort(self._blocks, kind="stable")
            self._starts = np.unique(self._blocks[self._by_block], return_index=True)[1]
            self._block_sizes = np.maximum(self._block_sums(observed.astype(float)), 1)
            self.leverages = observed / self._block_sizes[:, self._blocks]
        for column in (design.covariates - design.covariates.mean(axis=0)).T:
            basis = unit_length(self.residuals(unit_length(column[None], least=0)))
            self._bases.append(basis)
            self.leverages = self.leverages + basis**2

    def residuals(self, vectors: Floats) -> Floats:
        """What the nuisance terms leave unexplained, with 0 where a value is missing."""
        vectors = np.where(self.observed, vectors, 0.0)
        if self._blocks is not None:
            means = self._block_sums(vectors) / self._block_sizes
            vectors -= self.observed * means[:, self._blocks]
        for basis in self._bases:
            vectors -= basis * (vectors * basis).sum(axis=1, keepdims=True)
        return vectors

    def squared_lengths(self, columns: Floats) -> Floats:
        """Of the `residuals` of each of many columns, which sum to 0 in every complete block."""
        seen = self.observed.astype(float)
        lengths = np.zeros((len(seen), len(columns)))
        if self._blocks is not None:
            # A sample that is alone in its block adds nothing, so pairs need no more work.
            seen *= self._block_sizes[:, self._blocks] > 1
            is_partial = (self._block_sizes > 1) & (self._block_sizes < np.bincount(self._blocks))
            for block in np.flatnonzero(is_partial.any(axis=0)):
                members = self._blocks == block
                sums = seen[:, members] @ columns[:, members].T
                lengths -= sums**2 / self._block_sizes[:, [block]]
        for basis in self._bases:
            lengths -= (basis @ columns.T) ** 2
        return lengths + seen @ (columns**2).T

    @property
    def dimensions_left(self) -> Floats:
        return (self.observed - self.leverages).sum(axis=1).round()

    def _block_sums(self, vectors: Floats) -> Floats:
        return np.add.reduceat(vectors[:, self._by_block], self._starts, axis=1)


def unit_length(vectors: Floats, least: float = NEGLIGIBLE) -> Floats:
    """A row that is no longer than `least` is only rounding error, and becomes 0."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(lengths > least, lengths, np.inf)
