"""Whether a design has the samples to support its contrast, and how many would."""

import math
from dataclasses import replace

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear.design import NEGLIGIBLE, Design
from nonnull.linear.permutations import permute

# A contrast rests on the samples without which this share of its information is all that is left.
_LITTLE_LEFT = 0.2
_MOST_RESTED_ON = 2
_MOST_COPIES = 8
# For each permutation that is wanted, since an F test discards some.
_DRAWS = 5


def rested_on(design: Design) -> Integers:
    """The one or two samples that hold nearly all that is known of the effect, if any do."""
    residuals, tested = design.complete.residuals, design.basis
    freedom = 1 - design.complete.leverages[0]
    removed: list[int] = []
    bases: list[Floats] = []
    left = tested
    while len(removed) < _MOST_RESTED_ON:
        # To leave a sample out is to fit it with a term of its own.
        losses = (left**2).sum(axis=0) / np.where(freedom > NEGLIGIBLE, freedom, np.inf)
        removed.append(int(losses.round(9).argmax()))
        own = residuals(np.eye(1, design.samples, removed[-1]))[0]
        own = own - sum((basis * (basis @ own) for basis in bases), start=np.zeros(design.samples))
        bases.append(own / np.linalg.norm(own))
        left, freedom = left - np.outer(left @ bases[-1], bases[-1]), freedom - bases[-1] ** 2
        if (left**2).sum() < _LITTLE_LEFT * len(tested):
            return np.array(removed)
    return np.empty(0, np.int64)


def samples_for_exact_test(design: Design, two_sided: bool, alpha: float) -> int | None:
    """How many samples give 1 / alpha permutations, in equal groups if there are just two."""
    wanted, sizes = math.ceil(1 / alpha), range(2, 100)
    if design.blocks is None:
        return next(n for n in sizes if 2 ** (n - two_sided) >= wanted)
    is_plain = design.tested.ndim == 1 and np.unique(design.tested).size == 2
    if is_plain and not design.covariates.size:
        if np.bincount(design.blocks).max() <= 2:
            return 2 * next(n for n in sizes if 2 ** (n - two_sided) >= wanted)
        if not design.blocks.any():
            return 2 * next(n for n in sizes if math.comb(2 * n, n) >= wanted * (1 + two_sided))
    for copies in range(2, _MOST_COPIES + 1):
        rows = np.tile(np.arange(design.samples), copies)
        larger = replace(
            design,
            tested=design.tested[rows],
            blocks=design.blocks[rows],
            covariates=design.covariates[rows],
        )
        if len(permute(larger, two_sided, alpha, _DRAWS * wanted)) >= wanted:
            return rows.size
    return None
