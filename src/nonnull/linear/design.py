"""The terms of a linear model, and how the nuisance terms are taken out of a row."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nonnull.arrays import Floats, Integers

NEGLIGIBLE = 1e-9
# Of what the samples say of the effect.
_LITTLE = 0.1


@dataclass(frozen=True, eq=False)
class Design:
    """A row's effect is the coefficient of the `tested` column. The rest are nuisance terms.

    `blocks` numbers each sample's block from 0, and each block has an intercept. With None there
    is no intercept. `covariates` has a row for each sample. So has `tested`, if it is several
    columns that are tested jointly.
    """

    tested: Floats
    blocks: Integers | None
    covariates: Floats

    @property
    def samples(self) -> int:
        return len(self.tested)

    @property
    def is_joint(self) -> bool:
        return self.tested.ndim == 2

    @property
    def is_paired(self) -> bool:
        return self.blocks is not None and np.bincount(self.blocks).max() <= 2

    @cached_property
    def basis(self) -> Floats:
        """Orthonormal rows, one for each df, that span what the nuisance terms leave to test."""
        adjusted = self.complete.residuals(unit_length(np.atleast_2d(self.tested.T), least=0))
        return np.linalg.qr(adjusted.T).Q.T

    @cached_property
    def columns(self) -> Floats:
        """What is tested, as `Contrast.of` takes it.

        Joint columns become their `basis`. So their units are lost, and another baseline would
        only rotate them.
        """
        return self.basis[None] if self.is_joint else self.tested

    @cached_property
    def bystanders(self) -> np.ndarray:
        """The samples that only covariates bring in, such as a third group's when two are compared.

        They say little or nothing of the effect, and no exact permutation moves them.
        """
        found = np.zeros(self.samples, dtype=bool)
        if self.is_joint or self.blocks is None or not self.covariates.size:
            return found
        shares = unit_length(self.complete.residuals(self.tested), least=0)[0] ** 2
        for members in self.strata:
            block = self.blocks == self.blocks[members[0]]
            found[members] = shares[members].sum() < NEGLIGIBLE and np.ptp(self.tested[block]) > 0
        # In unbalanced blocks another level says a little, through the blocks' means.
        for level in self.covariates.T[np.isin(self.covariates, (0, 1)).all(axis=0)] == 1:
            if np.unique(self.tested[level]).size == 1 and shares[level].sum() < _LITTLE:
                found |= level
        return found

    @cached_property
    def bystander_df(self) -> float:
        """How many of the residual degrees of freedom are theirs."""
        return float((1 - self.complete.leverages[0]) @ self.bystanders)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is one group, or two that hold all the samples. An interaction is not."""
        if self.is_joint or np.unique(self.tested).size > 2 or self.bystanders.any():
            return False
        if self.blocks is None:
            return True
        return any(np.ptp(self.tested[members]) for members in self.strata)

    @cached_property
    def strata(self) -> list[Integers]:
        """The samples that share their block and the levels of all the discrete covariates."""
        blocks = np.zeros(self.samples) if self.blocks is None else self.blocks
        return groups_by(blocks, *filter(_is_discrete, self.covariates.T))

    @cached_property
    def complete(self) -> "Projection":
        """For rows with no missing value."""
        return Projection(self, np.ones((1, self.samples), dtype=bool))


def _is_discrete(covariate: Floats) -> bool:
    repeats = np.unique(covariate, return_counts=True)[1]
    return repeats.size <= 2 or repeats.min() > 1


def groups_by(*factors: np.ndarray) -> list[Integers]:
    """The samples that agree in all of these, in an order that their names have no say in."""
    table = np.column_stack(factors)
    _, firsts, codes = np.unique(table, axis=0, return_index=True, return_inverse=True)
    return [np.flatnonzero(codes.ravel() == code) for code in np.argsort(firsts)]


class Projection:
    """`observed` has a row for each pattern of missing values, and so has every array here.

    Blocks are taken out by their means, so the work is linear in samples however many there are.
    """

    def __init__(self, design: Design, observed: np.ndarray) -> None:
        self.design, self.observed, self._blocks = design, observed, design.blocks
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

    def inner_products(self, columns: Floats, others: Floats) -> Floats:
        """Of the `residuals` of many pairs of columns, which sum to 0 in every complete block."""
        seen = self.observed.astype(float)
        products = np.zeros((len(seen), len(columns)))

        def product_of_sums(weights: Floats, samples: np.ndarray | slice) -> Floats:
            sums = weights[:, samples] @ columns[:, samples].T
            return sums * (
                sums if others is columns else weights[:, samples] @ others[:, samples].T
            )

        if self._blocks is not None:
            # A sample that is alone in its block adds nothing, so pairs need no more work.
            seen *= self._block_sizes[:, self._blocks] > 1
            is_partial = (self._block_sizes > 1) & (self._block_sizes < np.bincount(self._blocks))
            for block in np.flatnonzero(is_partial.any(axis=0)):
                sizes = self._block_sizes[:, [block]]
                products -= product_of_sums(seen, self._blocks == block) / sizes
        for basis in self._bases:
            products -= product_of_sums(basis, slice(None))
        return products + seen @ (columns * others).T

    def weighted_hat(self, weights: Floats, tested: Floats) -> Floats:
        """The sum of w[j] w[k] H[j, k]**2, where H projects onto the nuisance terms and `tested`.

        That has orthonormal vectors along its middle axis, which the nuisance terms leave whole.
        """
        total = np.zeros(len(weights))
        bases = [tested, *([np.stack(self._bases, axis=1)] if self._bases else [])]
        for vector in (*tested.swapaxes(0, 1), *self._bases):
            weighted = weights * vector
            for basis in bases:
                total += ((basis @ weighted[..., None]) ** 2).sum(axis=(1, 2))
            if self._blocks is not None:
                total += 2 * (self._block_sums(weighted) ** 2 / self._block_sizes).sum(axis=1)
        if self._blocks is not None:
            total += ((self._block_sums(weights) / self._block_sizes) ** 2).sum(axis=1)
        return total

    @property
    def dimensions_left(self) -> Floats:
        return (self.observed - self.leverages).sum(axis=1).round()

    def _block_sums(self, vectors: Floats) -> Floats:
        return np.add.reduceat(vectors[:, self._by_block], self._starts, axis=1)


def unit_length(vectors: Floats, least: float = NEGLIGIBLE) -> Floats:
    """A row that is no longer than `least` is only rounding error, and becomes 0."""
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(lengths > least, lengths, np.inf)
