"""Act on samples that are not independent, as their values or their subjects show."""

from dataclasses import replace
from typing import Any

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed, quoted
from nonnull.linear.design import NEGLIGIBLE
from nonnull.matrices.design import CheckedDesign
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.pooled_samples import pooled_samples
from nonnull.matrices.pooled_values import pool_values
from nonnull.matrices.pooling import lacking_group, pools_nothing
from nonnull.matrices.replicates import Replicates, find_replicates
from nonnull.matrices.samples import Samples
from nonnull.matrices.subjects import (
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
from nonnull.report import pooling_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option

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
        if found.kind == "repeats":
            break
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
    values, about_values = pool_values(experiment.values, codes, normalise)
    told = say.replicates_are_pooled(found.kind, shown, found.heading, codes.size, len(names))
    merged = replace(experiment, values=values, samples=replace(pooled, metadata=metadata))
    return _telling(merged, [told, *about_terms, *about_values])


def check_subjects(samples: Samples, design: CheckedDesign, pool: Any) -> list[Message]:
    """A subject may still repeat, over times or across groups, and not be in the model."""
    found = [one for one in find_subjects(samples) if not one.is_doubtful]
    asked = [one for one in samples.metadata if one.heading in _headings_in(pool)]
    if len(asked) == 1 and all(one.headings[0] != asked[0].heading for one in found):
        found.append(subjects_in(asked))
    messages = []
    for subjects in sorted(found, key=lambda one: count(one.codes)):
        heading = subjects.headings[0]
        if count(subjects.codes) in (1, len(samples.names)) or heading in samples.variables:
            continue
        tested, within = _tested_parts(design, subjects.codes)
        # Numbers that start again in each group would hide that a subject repeats in one.
        nested = crossed(subjects.codes, np.unique_inverse(design.groups)[1])
        has_slope = design.effect.has_slope
        inflation = max(_inflation(tested, c) for c in [subjects.codes, *[nested] * (not has_slope)])
        if inflation > 1 + _ROUNDING and pools_nothing(pool):
            messages.append(say.repeats_are_not_pooled(heading))
        elif inflation > 1 + _ROUNDING:
            raise _between_subjects_error(samples, subjects, within and count(nested) == nested.size)
        elif within:
            messages.append(say.subject_could_be_a_block(heading))
        elif inflation > _ROUNDING:
            messages.append(say.subject_repeats_elsewhere(heading))
    return messages[:1]


def _headings_in(pool: Any) -> list[str]:
    texts = pool if isinstance(pool, list | tuple) else [pool]
    return [part.strip() for t in texts if isinstance(t, str) for part in (t, *t.split(","))]


def _tested_parts(design: CheckedDesign, subjects: Integers) -> tuple[Floats, bool]:
    """A basis of the contrast's weights, in rows, and whether they survive blocks of subjects."""
    terms = design.terms
    tested = np.atleast_2d(terms.tested.T)
    basis = np.linalg.qr(terms.complete.residuals(tested).T)[0]
    if terms.blocks is None:
        return basis.T, False
    members = np.eye(count(subjects))[subjects]
    others = np.column_stack([members, np.eye(count(terms.blocks))[terms.blocks], terms.covariates])
    left = basis - others @ np.linalg.lstsq(others, basis)[0]
    return basis.T, bool(np.linalg.svd(left, compute_uv=False).min() > NEGLIGIBLE**0.5)


def _inflation(tested: Floats, subjects: Integers) -> float:
    """The contrast's variance if a subject's samples share all their noise, over that if none."""
    sums = np.array([np.bincount(subjects, weights) for weights in tested])
    return float(np.linalg.norm(sums, 2) ** 2)


def _between_subjects_error(samples: Samples, subjects: Subjects, may_block: bool) -> ValueError:
    heading, model = subjects.headings[0], samples.model
    finer = [
        column.heading
        for column in kept_apart(samples)
        if not lies_within(subjects.codes, codes_of(column))
    ]
    if may_block:
        step = f"Give {option('block', heading)}, to compare each subject with itself"
    elif len(model.contrasts) > 1:
        step = f"Give {option('contrast')} one contrast at a time"
    elif finer:
        value = samples.variables[finer[0]].cells[0].removesuffix(".0")
        step = (
            f"Take {listed(finer)} out of the tested term and its interactions, and give "
            f"{option('pool', heading)}; or keep one value, as with "
            f"{option('only', f'{finer[0]}={value}')}"
        )
    else:
        step = f"Give {option('pool', heading)}"
    return ValueError(
        f"the contrast compares different values of {quoted(heading)}, and the repeats of each "
        f"would count as independent samples, which can show effects where there are none. {step}. "
        f"If they are independent, give {option('pool', 'none')}"
    )
