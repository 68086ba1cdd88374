"""A matrix's finding and its assumptions, in sentences that claim what is proved and no more."""

import numpy as np

from nonnull import __version__
from nonnull.analysis.matrices.study import Study
from nonnull.arrays import Integers
from nonnull.bounds.sides import SIDES
from nonnull.relabelling.bound import MatrixBounds
from nonnull.report.wording import SIDE_WORDS, confidence, percent


def sentence(study: Study, bounds: MatrixBounds, counts: Integers, alpha: float) -> str:
    """About the mildest threshold, and a further one that has a count."""
    thresholds, side, n = bounds.sets.thresholds, bounds.sets.side, bounds.sets.n
    outwards = SIDES[side].sign * thresholds
    order = np.unique(outwards, return_index=True)[1].tolist()
    first, *later = [i for i in order if outwards[i] >= 0] or order
    later = [i for i in later if counts[i]]
    beyond = f"{SIDE_WORDS[side]} {thresholds[first]:g}"
    finding = (
        f"With {confidence(alpha)} confidence, at least {counts[first]:,} of the {n:,} effects "
        f"({percent(counts[first] / n)}) are {beyond}"
    )
    for i in later[len(later) // 2 :][:1]:
        finding += f", and at least {counts[i]:,} are {SIDE_WORDS[side]} {thresholds[i]:g}"
    if counts[first] == 0:
        finding = (
            f"At {confidence(alpha)} confidence, the data do not show that any of the {n:,} "
            f"effects is {beyond}, which is no proof that none is"
        )
    return (
        f"{finding}, where an effect is {study.unit} (nonnull {__version__}, for any correlation "
        f"between features{_resting_on(bounds)})."
    )


def main_assumption(study: Study, bounds: MatrixBounds, rows_are: str) -> str:
    noise = "symmetric noise" if study.matrix.design.groups == 1 else "noise alike in both groups"
    gaussian = _resting_on(bounds).replace(", assuming", ", and")
    return (
        f"The {rows_are} may be correlated in any way. This assumes independent samples, with "
        f"{noise}{gaussian}."
    )


def assumptions(study: Study, bounds: MatrixBounds, counts: Integers) -> tuple[str, ...]:
    design = study.matrix.design
    allowed_for = [f"the {'pairs' if design.is_paired else 'batches'}"] * (study.blocks is not None)
    allowed_for += ["the covariates"] * bool(study.covariate_names)
    among = "" if study.matrix.fit.is_complete.all() else ", among the values that are not missing"
    beside = f", allowing for {' and '.join(allowed_for)}" if allowed_for else ""
    sentences = [f"An effect is {study.unit}{beside}{among}."]
    if study.normalisation != "none":
        sentences.append("Normalising takes the steadier features to have no effect in the median.")
    noise = (
        "is as likely to be negative as positive"
        if design.groups == 1
        else "is alike in both groups"
    )
    sentences.append(
        f"Samples are independent, and a feature's noise {noise}. Features may be correlated in "
        "any way."
    )
    if bounds.at_zero:
        sentences.append(_at_zero(study, bounds))
        if counts[bounds.sets.thresholds == 0][0] > bounds.at_zero.count:
            sentences[-1] += f" That gives {bounds.at_zero.count:,}, and a size's count raises it."
    if (bounds.sets.thresholds != 0).any():
        source = (
            "random rotations, which assume Gaussian noise, since there are few relabellings"
            if bounds.sizes_are_rotated
            else "relabellings"
        )
        sentences.append(f"Sizes are calibrated by {source}. Their level is measured, not proved.")
    return tuple(sentences)


def _at_zero(study: Study, bounds: MatrixBounds) -> str:
    at_zero, labellings = bounds.at_zero, f"{bounds.labellings:,}"
    assert at_zero is not None
    if at_zero.exact_count is None:
        return (
            f"These samples have only {labellings} relabellings, too few for this confidence. So "
            "the test at 0 also uses random rotations, and assumes Gaussian noise."
        )
    if at_zero.is_rotated:
        return (
            f"The count at 0 assumes Gaussian noise, to overrule one of the {labellings} "
            f"relabellings. With no such assumption, the exact count is {at_zero.exact_count:,}."
        )
    if bounds.sets.side != "absolute":
        return (
            f"The test at 0 uses {labellings} relabellings. It is exact if no effect goes "
            "the other way, and otherwise its level is measured."
        )
    condition = ", if the groups were assigned at random" if study.covariate_names else ""
    return f"The test at 0 is exact{condition}, from {labellings} relabellings."


def _resting_on(bounds: MatrixBounds) -> str:
    if bounds.at_zero and bounds.at_zero.is_rotated:
        return ", assuming Gaussian noise"
    return ", assuming Gaussian noise for sizes" if bounds.sizes_are_rotated else ""
