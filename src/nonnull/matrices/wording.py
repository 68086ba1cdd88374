"""A matrix's finding and its assumptions, in sentences that claim what is proved and no more."""

import numpy as np

from nonnull import __version__
from nonnull.arrays import Integers
from nonnull.bounds.sides import SIDES
from nonnull.linear.bounds import MatrixBounds
from nonnull.matrices.fitting import FittedExperiment
from nonnull.report.wording import SIDE_WORDS, confidence, percent


def sentence(study: FittedExperiment, bounds: MatrixBounds, counts: Integers, alpha: float) -> str:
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


def main_assumption(bounds: MatrixBounds, rows_are: str) -> str:
    return (
        f"The {rows_are} may be correlated in any way; the margin for that is measured, not "
        "proved. This assumes independent samples"
        f"{_resting_on(bounds).replace(', assuming', ', and')}."
    )


def assumptions(study: FittedExperiment, bounds: MatrixBounds) -> tuple[str, ...]:
    allowed_for = [f"the {'pairs' if study.is_paired else 'batches'}"] * (study.blocks is not None)
    allowed_for += ["the covariates"] * bool(study.covariate_names)
    among = "" if study.matrix.fit.is_complete.all() else ", among the values that are not missing"
    beside = f", allowing for {' and '.join(allowed_for)}" if allowed_for else ""
    sentences = [f"An effect is {study.unit}{beside}{among}."]
    if study.matrix.is_normalised:
        centre = study.matrix.centre
        sentences.append(
            "Normalising takes the most common effect to be no change. The counts allow for that "
            f"to lie anywhere from {centre.low:.2g} to {centre.high:.2g}."
        )
    return (
        *sentences,
        "Samples are independent. Features may be correlated in any way.",
        _any_effect(study, bounds),
        "Each total is a sum of scores, less a margin. For Gaussian noise, the sum's mean is "
        "proved to be at most the truth. The margin is estimated from the samples, so its level is "
        "measured, not proved.",
        "Sets, top lists and small totals rest on Simes' inequality for moderated t tests. The "
        "permutations make it stricter where tails are heavy, and its level is measured too.",
    )


def _any_effect(study: FittedExperiment, bounds: MatrixBounds) -> str:
    count = len(bounds.null.permutations)
    permutations = f"{count:,} permutation{'s' * (count > 1)}"
    if not bounds.is_enough:
        return (
            f"These samples have only {permutations}, too few for an exact test at this "
            "confidence. The real one must come first among them, and the counts assume Gaussian "
            "noise."
        )
    opening = f"Nothing is counted unless a test of {permutations} finds an effect."
    if not bounds.null.permutations.are_exact:
        return f"{opening} With these covariates its level is measured, not proved."
    condition = "is the same in both groups, their correlations included"
    if study.groups == 1:
        condition = "is symmetric about 0"
    return f"{opening} That test is exact if the features' joint distribution {condition}."


def _resting_on(bounds: MatrixBounds) -> str:
    return "" if bounds.is_enough else ", assuming Gaussian noise"
