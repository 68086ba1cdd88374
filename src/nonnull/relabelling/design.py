"""Which samples are compared, and the other labellings that would do as well with no effects."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.relabelling.span import Span


@dataclass(frozen=True, eq=False)
class Design:
    """If every sample `is_treated`, that one group is compared with 0.

    `blocks` numbers each sample's pair or batch, and `covariates` has a row for each sample.
    """

    is_treated: np.ndarray
    blocks: Integers
    covariates: Floats

    @property
    def groups(self) -> int:
        return 1 if self.is_treated.all() else 2

    @property
    def is_paired(self) -> bool:
        return self.groups == 2 and all(members.size <= 2 for members in self._members)

    @property
    def labels(self) -> Floats:
        """Coded so that their coefficient is the effect."""
        return self.is_treated - (0.5 if self.groups == 2 else 0.0)

    @cached_property
    def nuisance(self) -> Floats:
        """The columns that are fitted beside the labels."""
        centred = self.covariates - self.covariates.mean(axis=0)
        scaled = centred / np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
        if self.groups == 1:
            return scaled
        return np.column_stack([self.blocks[:, None] == np.unique(self.blocks), scaled])

    @cached_property
    def span(self) -> Span:
        """Of those columns, for a row with no missing value."""
        return Span(np.ones((1, self.is_treated.size), dtype=bool), self.nuisance)

    def count_labellings(self, two_sided: bool) -> int:
        """With the real one. To a two-sided test, a labelling and its opposite are the same."""
        total = 2**self.is_treated.size
        if self.groups == 2:
            total = math.prod(math.comb(m.size, int(self.is_treated[m].sum())) for m in self._mixed)
        return total // 2 if two_sided and self._can_be_reversed else total

    def all_relabellings(self, two_sided: bool) -> Floats:
        """One in each row, without the real labelling."""
        if self.groups == 1:
            rows = np.array(list(product((1.0, -1.0), repeat=self.is_treated.size)))
        else:
            choices = [combinations(m, int(self.is_treated[m].sum())) for m in self._mixed]
            treated = np.array([np.concatenate(choice) for choice in product(*choices)])
            rows = np.tile(self.labels, (len(treated), 1))
            rows[:, np.concatenate(self._mixed)] = -0.5
            np.put_along_axis(rows, treated, 0.5, axis=1)
        if two_sided and self._can_be_reversed:
            first = self._mixed[0][0] if self.groups == 2 else 0
            rows = rows[rows[:, first] == self.labels[first]]
        return rows[(rows != self.labels).any(axis=1)]

    def random_relabellings(self, count: int, rng: np.random.Generator) -> Floats:
        if self.groups == 1:
            return rng.choice((1.0, -1.0), (count, self.is_treated.size))
        rows = np.tile(self.labels, (count, 1))
        for members in self._mixed:
            rows[:, members] = rng.permuted(rows[:, members], axis=1)
        return rows

    @cached_property
    def _members(self) -> list[Integers]:
        """The samples of each block, in an order that the blocks' names have no say in."""
        firsts = np.sort(np.unique(self.blocks, return_index=True)[1])
        return [np.flatnonzero(self.blocks == self.blocks[first]) for first in firsts]

    @property
    def _mixed(self) -> list[Integers]:
        return [m for m in self._members if 0 < self.is_treated[m].sum() < m.size]

    @property
    def _can_be_reversed(self) -> bool:
        return all(2 * self.is_treated[m].sum() == m.size for m in self._mixed)
