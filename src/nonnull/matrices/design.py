"""Turn the samples' metadata into a design, and refuse one that cannot show the groups' effect."""

import math
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import decimal_mark, is_number, listed, quoted, to_number
from nonnull.linear.design import Design
from nonnull.matrices.metadata import NO_LABEL, Column, naming_the_sheet
from nonnull.matrices.samples import Samples
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option

# A column is taken to follow from others when this little of its length is left.
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class CheckedDesign:
    """The `terms` of a model that can be fitted, and a name for each column of its covariates."""

    terms: Design
    covariate_names: tuple[str, ...]
    messages: list[Message]


def build_design(samples: Samples, decimal: str | None = None) -> CheckedDesign:
    """`decimal` is the mark for a covariate whose own cells do not show it."""
    size, has_control = len(samples.names), samples.control is not None
    with naming_the_sheet(samples.sheet_path):
        if samples.blocks is not None:
            _check_complete(samples.blocks.tolist(), samples.names, "the block")
        covariates: dict[str, Floats] = {}
        for column in samples.covariates:
            covariates |= _encode_covariate(column, samples.names, decimal)
        blocks, messages = _encode_blocks(samples)
        count = int(blocks.max()) + 1 + has_control + len(covariates)
        if count >= size:
            raise ValueError(
                f"the design has {count} terms for {size} samples, which leaves no degrees of "
                "freedom to estimate the noise; use fewer covariates or blocks, or more samples"
            )
        tested = samples.is_treated.astype(float)
        if covariates:
            _check_rank(tested if has_control else None, blocks, covariates)
    columns = np.column_stack([np.empty((size, 0)), *covariates.values()])
    # With one group the mean is the effect, so there is no intercept.
    terms = Design(tested, blocks if has_control else None, columns)
    return CheckedDesign(terms, tuple(covariates), messages)


def _check_complete(cells: list[str], samples: tuple[str, ...], what: str) -> None:
    if lacking := [name for name, cell in zip(samples, cells, strict=True) if cell in NO_LABEL]:
        raise ValueError(
            f"{what} is missing for {listed(lacking)}; fill it in, or leave those samples out by "
            "making their group empty or NA"
        )


def _encode_covariate(
    column: Column, samples: tuple[str, ...], decimal: str | None
) -> dict[str, Floats]:
    """Numbers stay as they are, and labels become a 0/1 column for each level after the first."""
    name, cells = column.heading, column.cells
    what = f"the covariate {quoted(name)}"
    _check_complete(cells, samples, what)
    if column.is_categorical or 2 * sum(map(is_number, cells)) <= len(cells):
        levels = sorted(set(cells))
        columns = {f"{name}={v}": np.array([c == v for c in cells], float) for v in levels[1:]}
    else:
        mark = decimal_mark(cells) or decimal
        numbers = [to_number(cell, mark) for cell in cells]
        for sample, cell, number in zip(samples, cells, numbers, strict=True):
            if number is None or not math.isfinite(number):
                advice = "make it a number"
                if number is None and is_number(cell):
                    advice = f"use one decimal mark, and set {option('decimal')}"
                raise ValueError(
                    f"{what} is {quoted(cell)} for {quoted(sample)}, and a number for others; "
                    f"{advice}"
                )
        columns = {name: np.array(numbers, float)} if len(set(numbers)) > 1 else {}
    if not columns:
        raise ValueError(
            f"{what} is the same for every sample; leave it out of {option('covariates')}"
        )
    return columns


def _encode_blocks(samples: Samples) -> tuple[Integers, list[Message]]:
    """Number each sample's block from 0. With no blocks, all the samples are in one."""
    if samples.blocks is None:
        return np.zeros(len(samples.names), np.int64), []
    if samples.control is None:
        raise ValueError(
            "with one group, the blocks' own levels would take up the whole effect; leave out "
            f"{option('block')}, or average the samples of each block"
        )
    levels, blocks = np.unique(samples.blocks, return_inverse=True)
    share = np.bincount(blocks, samples.is_treated) / np.bincount(blocks)
    unmixed = levels[(share == 0) | (share == 1)]
    if unmixed.size == levels.size:
        raise ValueError(
            f"the groups are confounded with the blocks: each of {listed(levels)} holds only one "
            "group, so no method can tell the groups' effect from the blocks'. Add samples so that "
            f"a block holds both, or leave out {option('block')} to count the two effects together"
        )
    return blocks, [say.blocks_of_one_group(unmixed.size, listed(unmixed))] if unmixed.size else []


def _check_rank(group: Floats | None, blocks: Integers, covariates: dict[str, Floats]) -> None:
    beside = " and the blocks" if blocks.any() else ""
    names, earlier = list(covariates), list[Floats]()
    for name, column in covariates.items():
        within = _within_blocks(column, blocks)
        if np.linalg.norm(within) < _TOLERANCE:
            raise ValueError(
                f"the covariate {quoted(name)} is constant within each block, so "
                f"{option('block')} already allows for it; leave it out of {option('covariates')}"
            )
        if needed := _explaining(within, earlier, names):
            raise ValueError(
                f"the covariate {quoted(name)} is collinear with {listed(needed)}{beside}; "
                f"leave one of them out of {option('covariates')}"
            )
        earlier.append(within)
    if group is not None and (needed := _explaining(_within_blocks(group, blocks), earlier, names)):
        raise ValueError(
            f"the groups are confounded with the covariate(s) {listed(needed)}{beside}, so no "
            "method can tell their effects apart. Add samples that separate them, or leave the "
            "covariate out to count the two effects together"
        )


def _within_blocks(column: Floats, blocks: Integers) -> Floats:
    """What the blocks' means leave of it, once it is centred and has length 1."""
    scaled = column / np.abs(column).max()
    centred = scaled - scaled.mean()
    unit = centred / np.linalg.norm(centred)
    return unit - (np.bincount(blocks, unit) / np.bincount(blocks))[blocks]


def _explaining(column: Floats, others: list[Floats], names: list[str]) -> list[str]:
    """The names of the others that together give the column, if any do."""
    if not others:
        return []
    basis = np.column_stack(others)
    weights = np.linalg.lstsq(basis, column)[0]
    if np.linalg.norm(column - basis @ weights) >= _TOLERANCE:
        return []
    return [name for name, w in zip(names, weights, strict=False) if abs(w) > _TOLERANCE]
