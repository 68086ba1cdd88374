"""Turn covariates into numbers, and refuse a design that cannot show the groups' effect."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.io.cells import decimal_mark, is_number, quoted, to_number
from nonnull.matrices.labels import NO_LABEL, listed
from nonnull.tables.notes import Notes

# A column is taken to follow from others when this little of its length is left.
_TOLERANCE = 1e-7


def check_complete(cells: list[str], samples: tuple[str, ...], what: str) -> None:
    if lacking := [name for name, cell in zip(samples, cells, strict=True) if cell in NO_LABEL]:
        raise ValueError(
            f"{what} is missing for {listed(lacking)}; fill it in, or leave those samples out by "
            "making their group empty or NA"
        )


def encode_covariate(
    name: str, cells: list[str], is_label: bool, samples: tuple[str, ...], decimal: str | None
) -> dict[str, Floats]:
    """Itself if it is numbers, and otherwise a 0/1 column for each level after the first."""
    what = f"the covariate {quoted(name)}"
    check_complete(cells, samples, what)
    if is_label or 2 * sum(map(is_number, cells)) <= len(cells):
        levels = sorted(set(cells))
        columns = {f"{name}={v}": np.array([c == v for c in cells], float) for v in levels[1:]}
    else:
        mark = decimal_mark(cells) or decimal
        numbers = [to_number(cell, mark) for cell in cells]
        for sample, cell, number in zip(samples, cells, numbers, strict=True):
            if number is None or not math.isfinite(number):
                doubt = number is None and is_number(cell)
                raise ValueError(
                    f"{what} is {quoted(cell)} for {quoted(sample)}, and a number for others; "
                    + ("use one decimal mark, and set --decimal" if doubt else "make it a number")
                )
        columns = {name: np.array(numbers, float)} if len(set(numbers)) > 1 else {}
    if not columns:
        raise ValueError(f"{what} is the same for every sample; leave it out of --covariates")
    return columns


def check_design(
    is_treated: np.ndarray,
    blocks: np.ndarray | None,
    covariates: dict[str, Floats],
    notes: Notes,
) -> None:
    size = is_treated.size
    has_two_groups = not is_treated.all()
    codes = np.zeros(size, dtype=np.intp)
    if blocks is not None:
        if not has_two_groups:
            raise ValueError(
                "with one group, the blocks' own levels would take up the whole effect; leave out "
                "--block, or average the samples of each block"
            )
        levels, codes = np.unique(blocks, return_inverse=True)
        share = np.bincount(codes, is_treated) / np.bincount(codes)
        lopsided = levels[(share == 0) | (share == 1)]
        if lopsided.size == levels.size:
            raise ValueError(
                f"the groups are confounded with the blocks: each of {listed(levels)} holds only "
                "one group, so no method can tell the groups' effect from the blocks'. Add samples "
                "so that a block holds both, or leave out --block to count the two effects together"
            )
        if lopsided.size:
            notes.read.append(
                f"{lopsided.size} block(s) hold only one group, and show nothing of the difference "
                f"between the groups: {listed(lopsided)}."
            )
    terms = int(codes.max()) + 1 + has_two_groups + len(covariates)
    if terms >= size:
        raise ValueError(
            f"the design has {terms} terms for {size} samples, which leaves no degrees of freedom "
            "to estimate the noise; use fewer covariates or blocks, or more samples"
        )
    if covariates:
        _check_covariates(is_treated.astype(float) if has_two_groups else None, codes, covariates)


def _check_covariates(
    group: Floats | None, codes: np.ndarray, covariates: dict[str, Floats]
) -> None:
    beside = " and the blocks" if codes.any() else ""
    names, earlier = list(covariates), list[Floats]()
    for name, column in covariates.items():
        within = _within_blocks(column, codes)
        if np.linalg.norm(within) < _TOLERANCE:
            raise ValueError(
                f"the covariate {quoted(name)} is constant within each block, so --block already "
                "allows for it; leave it out of --covariates"
            )
        if needed := _explaining(within, earlier, names):
            raise ValueError(
                f"the covariate {quoted(name)} is collinear with {listed(needed)}{beside}; "
                "leave one of them out of --covariates"
            )
        earlier.append(within)
    if group is not None and (needed := _explaining(_within_blocks(group, codes), earlier, names)):
        raise ValueError(
            f"the groups are confounded with the covariate(s) {listed(needed)}{beside}, so no "
            "method can tell their effects apart. Add samples that separate them, or leave the "
            "covariate out to count the two effects together"
        )


def _within_blocks(column: Floats, codes: np.ndarray) -> Floats:
    """What the blocks' means leave of it, once it is centred and has length 1."""
    scaled = column / np.abs(column).max()
    centred = scaled - scaled.mean()
    unit = centred / np.linalg.norm(centred)
    return unit - (np.bincount(codes, unit) / np.bincount(codes))[codes]


def _explaining(column: Floats, others: list[Floats], names: list[str]) -> list[str]:
    """The names of the others that together give the column, if any do."""
    if not others:
        return []
    basis = np.column_stack(others)
    weights = np.linalg.lstsq(basis, column)[0]
    if np.linalg.norm(column - basis @ weights) >= _TOLERANCE:
        return []
    return [name for name, w in zip(names, weights, strict=False) if abs(w) > _TOLERANCE]
