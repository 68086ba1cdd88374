"""Act on samples that are not independent, as their values or their subjects show."""

from dataclasses import replace
from typing import Any

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.models.design import CheckedDesign
from nonnull.matrices.models.levels import levels_of
from nonnull.matrices.pooling.pooled_samples import pooled_samples
from nonnull.matrices.pooling.pooled_values import pool_values
from nonnull.matrices.pooling.pools import lacking_group, pools_nothing
from nonnull.matrices.pooling.replicates import Replicates, find_replicates
from nonnull.matrices.pooling.subjects import (
    Subjects,
    codes_of,
    combinations,
    count,
    crossed,
    find_subjects,
    kept_apart,
    lies_within,
    subjects_in,
)
from nonnull.matrices.samples import Samples
from nonnull.report import pooling_messages as say
from nonnull.results.messages import Kind, Message
from nonnull.spelling import option, quoted

_ROUNDING = 1e-6


def merge_replicates(experiment: Experiment, pool: Any, normalise: str) -> Experiment:
    """Pool copies, then lanes, then repeats of one subject, since each can hide the next."""
    while (found := find_replicates(experiment, normalise)) is not None:
        sets = _members(found.codes, experiment.samples.names)
        shown = listed([" + ".join(names) for names in sets.values() if len(names) > 1], 3)
        if pools_nothing(pool):
            told = [say.replicates_are_not_pooled(found.kind, shown)] * found.is_certain
            return _telling(experiment, told)
        if found.kind == "lanes" and not found.is_certain:
            return _telling(experiment, [say.only_counting_noise(shown)])
        if not found.is_certain:
            return _telling(experiment, [say.may_be_repeats(shown, found.heading)])
        experiment = _merged(experiment, found, sets, shown, normalise)
    return experiment


def _members(codes: Integers, names: tuple[str, ...]) -> dict[int, list[str]]:
    """Each code's names, all in the order of the names."""
    sets = dict[int, list[str]]()
    for name, code in sorted(zip(names, codes.tolist(), strict=True)):
        sets.setdefault(code, []).append(name)
    return sets


def _telling(experiment: Experiment, messages: list[Message]) -> Experiment:
    return replace(experiment, about_samples=(*experiment.about_samples, *messages))


def _merged(
    experiment: Experiment,
    found: Replicates,
    sets: dict[int, list[str]],
    shown: str,
    normalise: str,
) -> Experiment:
    samples = experiment.samples
    groups = combinations(kept_apart(samples), found.codes.size)
    otherwise = f"If they are independent after all, give {option('pool', 'none')}"
    if not lies_within(found.codes, groups):
        mixed = next(sets[code] for code in sets if np.ptp(groups[found.codes == code]))
        raise ValueError(
            f"the samples {listed(mixed)} are copies of one column, yet differ in what is tested. "
            "Correct the matrix, or leave out the wrong one by making its group empty or NA. "
            + otherwise
        )
    codes = np.argsort(list(sets))[found.codes]
    names = [" + ".join(names) for names in sets.values()]
    pooled, about_terms = pooled_samples(samples, codes, names)
    if (level := lacking_group(pooled)) is not None:
        raise ValueError(
            f"the columns {shown} {say.LOOK_LIKE[found.kind]}, which leaves the group "
            f"{quoted(level)} only one sample. It needs at least two, and four for an exact test "
            f"at 95%. {otherwise}"
        )
    metadata = [column for column in pooled.metadata if column.heading != found.heading]
    values, about_values = pool_values(
        experiment.values, codes, normalise, are_intensities=experiment.are_intensities
    )
    told = say.replicates_are_pooled(found.kind, shown, found.heading, codes.size, len(names))
    merged = replace(experiment, values=values, samples=replace(pooled, metadata=metadata))
    return _telling(merged, [told, *about_terms, *about_values])


def check_subjects(samples: Samples, design: CheckedDesign, pool: Any) -> list[Message]:
    """A subject may still repeat, over times or across groups, and not be in the model."""
    found = [one for one in find_subjects(samples) if not one.is_doubtful]
    asked = [one for one in samples.metadata if one.heading in _headings_in(pool)]
    if len(asked) == 1 and all(one.headings[0] != asked[0].heading for one in found):
        found.append(subjects_in(asked))
    # A variable that tells the subjects apart stands for them, whatever it is called.
    apart = kept_apart(samples)
    nuisance = [
        codes_of(c) for c in samples.variables.values() if c.is_categorical and c not in apart
    ]
    messages = [
        message
        for subjects in sorted(found, key=lambda one: (count(one.codes), one.headings))
        if 1 < count(subjects.codes) < len(samples.names)
        and not any(lies_within(codes, subjects.codes) for codes in nuisance)
        for message in _about_repeats(samples, design, subjects, pools_nothing(pool))
    ]
    return sorted(messages, key=lambda message: message.kind is not Kind.CAVEAT)[:1]


def _about_repeats(
    samples: Samples, design: CheckedDesign, subjects: Subjects, is_overridden: bool
) -> list[Message]:
    heading, weights = subjects.headings[0], design.terms.basis.T
    # Numbers that start again in each group would hide that a subject repeats in one.
    nested = crossed(subjects.codes, np.unique_inverse(design.groups)[1])
    may_block = _survive_blocks(weights, design, subjects.codes)
    if max(_inflation(weights, codes) for codes in (subjects.codes, nested)) <= 1 + _ROUNDING:
        return [(say.subject_could_be_a_block if may_block else say.subject_repeats)(heading)]
    if is_overridden:
        return [say.repeats_are_not_pooled(heading)]
    if may_block and (design.effect.has_slope or count(nested) == nested.size):
        step = f"Give {option('block', heading)}, to compare each subject with itself"
    else:
        step = _way_to_one_sample_each(samples, design, subjects, count(nested) < nested.size)
    raise ValueError(
        f"the contrast compares different values of {quoted(heading)}, and the repeats of each "
        f"would count as independent samples, which can show effects where there are none. {step}. "
        f"If they are independent, give {option('pool', 'none')}"
    )


def _headings_in(pool: Any) -> list[str]:
    texts = pool if isinstance(pool, list | tuple) else [pool]
    return [part.strip() for t in texts if isinstance(t, str) for part in (t, *t.split(","))]


def _survive_blocks(weights: Floats, design: CheckedDesign, subjects: Integers) -> bool:
    """Whether the contrast could still be estimated with the subjects as blocks."""
    if (blocks := design.terms.blocks) is None:
        return False
    factors = [np.eye(count(codes))[codes] for codes in (subjects, blocks)]
    others = np.column_stack([*factors, design.terms.covariates])
    left = weights - others @ np.linalg.lstsq(others, weights)[0]
    return bool(np.linalg.svd(left, compute_uv=False).min() > _ROUNDING)


def _inflation(weights: Floats, subjects: Integers) -> float:
    """The contrast's variance if a subject's samples share all their noise, over that if none."""
    sums = np.array([np.bincount(subjects, column) for column in weights.T])
    return float(np.linalg.norm(sums, 2) ** 2)


def _way_to_one_sample_each(
    samples: Samples, design: CheckedDesign, subjects: Subjects, repeats_in_a_group: bool
) -> str:
    """Undo whatever kept the subject's samples from being pooled."""
    apart = kept_apart(samples)
    if count(crossed(subjects.codes, *map(codes_of, apart))) < subjects.codes.size:
        return f"Give {option('pool', subjects.headings)}"
    if repeats_in_a_group and len(samples.model.contrasts) > 1:
        return f"Give {option('contrast')} one contrast at a time"
    for column in apart:
        if column.heading in design.others and not lies_within(subjects.codes, codes_of(column)):
            rule = f"{column.heading}={levels_of(column.cells)[0].removesuffix('.0')}"
            return (
                f"Keep one value of {quoted(column.heading)}, as with {option('only', rule)}; or "
                f"take its interactions out of {option('design')}, so that its values are pooled"
            )
    return f"Compare two groups at a time, with {option('control')} and {option('treated')}"
