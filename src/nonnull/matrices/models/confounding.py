"""Find the terms that follow from others, and refuse a design in which the tested one does."""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed
from nonnull.matrices.models.levels import levels_of
from nonnull.matrices.models.model import Contrast, Model
from nonnull.matrices.models.model_matrix import Coefficient
from nonnull.matrices.samples import Samples
from nonnull.spelling import option, quoted

# A column is taken to follow from others when this little of its length is left.
_TOLERANCE = 1e-7
# With fewer, the noise is too poorly known for any but huge effects to show.
_USEFUL_DF = 6


def estimable(
    tested: list[Coefficient],
    nuisance: list[Coefficient],
    blocks: Integers,
    block: str | None,
    samples: Samples,
    contrast: Contrast,
) -> tuple[list[Coefficient], list[Coefficient]]:
    """The tested and nuisance coefficients, without those that are harmlessly redundant.

    That is a combination of levels that no sample has, or a block that lies within another.
    `block` is the heading of the factor whose levels number the `blocks`.
    """
    span, model = _Span(blocks), samples.model
    may_be_redundant = {*model.tested_with(contrast), *model.blocks}
    faults, kept = [], []
    for one in [*nuisance, *tested]:
        needed = span.add(one)
        is_harmless = len(one.parts) > 1 or (
            one in nuisance and one.parts[0].variable.heading in may_be_redundant
        )
        if needed is None or not is_harmless:
            kept.append(one)
        if needed is not None and (not is_harmless or one in tested):
            faults.append((one, needed))
    left = [one for one in tested if one in kept]
    if left:
        faults = [(one, needed) for one, needed in faults if one in kept]
    for one, needed in faults:
        if one in tested and not needed and block is not None:
            raise _within_blocks_error(one, block, samples)
    if (count := int(blocks.max()) + 1 + len(kept)) >= blocks.size:
        raise too_small(count, blocks.size)
    for one, needed in faults[:1]:
        beside = " and the blocks" if blocks.any() else ""
        if one in tested:
            raise _confounded_error(one, needed, beside)
        raise _collinear_error(one, needed, beside, block, model)
    return left, [one for one in nuisance if one in kept]


def too_small(terms: int, samples: int) -> ValueError:
    return ValueError(
        f"the design has {terms:,} terms for {samples:,} samples, which leaves no degrees of "
        "freedom to estimate the noise. It is too small to show anything: use fewer terms, or at "
        f"least {terms + 1:,} samples, and {terms + _USEFUL_DF:,} for all but huge effects"
    )


class _Span:
    """All that the blocks and the columns so far can explain."""

    def __init__(self, blocks: Integers) -> None:
        self._blocks = blocks
        self._basis = np.empty((0, blocks.size))
        self._columns: list[Floats] = []
        self._names: list[str] = []

    def add(self, coefficient: Coefficient) -> list[str] | None:
        """None if it is new. Otherwise the names of those that, with the blocks, give it."""
        within = rest = self._within_blocks(coefficient.column)
        # Twice, since one pass of Gram and Schmidt's method leaves rounding error.
        for _ in range(2):
            rest = rest - (self._basis @ rest) @ self._basis
        if (length := np.linalg.norm(rest)) >= _TOLERANCE:
            self._basis = np.vstack([self._basis, rest / length])
            self._columns.append(within)
            self._names.append(coefficient.name)
            return None
        if np.linalg.norm(within) < _TOLERANCE:
            return []
        weights = np.linalg.lstsq(np.column_stack(self._columns), within)[0]
        return [name for name, w in zip(self._names, weights, strict=True) if abs(w) > _TOLERANCE]

    def _within_blocks(self, column: Floats) -> Floats:
        """What the blocks' means leave of it, once it is centred and has length 1."""
        if np.ptp(column) == 0:
            return np.zeros(column.size)
        scaled = column / np.abs(column).max()
        centred = scaled - scaled.mean()
        unit = centred / np.linalg.norm(centred)
        return unit - (np.bincount(self._blocks, unit) / np.bincount(self._blocks))[self._blocks]


def _subject(tested: Coefficient) -> str:
    is_factor = len(tested.parts) == 1 and tested.parts[0].level is not None
    return "the groups are" if is_factor else f"the term {quoted(tested.name)} is"


def _within_blocks_error(tested: Coefficient, block: str, samples: Samples) -> ValueError:
    remove = f"take {quoted(block)} out of {option('design')}"
    if block in samples.model.blocks:
        remove = f"leave out {option('block')}"
    levels = listed(levels_of(samples.variables[block].cells))
    return ValueError(
        f"{_subject(tested)} confounded with the blocks: none of {levels} holds both sides of the "
        "comparison, so no method can tell its effect from the blocks'. Add samples so that a "
        f"block holds both, or {remove} to count the two effects together. If each block is one "
        f"subject, do that, and give {option('pool', block)}"
    )


def _confounded_error(tested: Coefficient, needed: list[str], beside: str) -> ValueError:
    if len(tested.parts) > 1:
        return ValueError(
            f"the interaction {quoted(tested.name)} cannot be told from the other terms, as when a "
            "combination of its levels has no sample. Add samples of each combination, or test "
            "another term"
        )
    return ValueError(
        f"{_subject(tested)} confounded with the covariate(s) {listed(needed)}{beside}, so no "
        "method can tell their effects apart. Add samples that separate them, or leave the "
        "covariate out to count the two effects together"
    )


def _collinear_error(
    one: Coefficient, needed: list[str], beside: str, block: str | None, model: Model
) -> ValueError:
    place = option("covariates" if one.parts[0].variable.heading in model.covariates else "design")
    if needed:
        return ValueError(
            f"the covariate {quoted(one.name)} is collinear with {listed(needed)}{beside}; "
            f"leave one of them out of {place}"
        )
    blocks = option("block") if block in model.blocks else quoted(str(block))
    return ValueError(
        f"the covariate {quoted(one.name)} is constant within each block, so {blocks} already "
        f"allows for it; leave it out of {place}"
    )
