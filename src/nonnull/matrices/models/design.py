"""Build the design for one contrast, and refuse one that cannot show its effect."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed
from nonnull.linear.design import Design
from nonnull.matrices.models import confounding
from nonnull.matrices.models.formula import Term
from nonnull.matrices.models.levels import evident_control, levels_of
from nonnull.matrices.models.model import Contrast
from nonnull.matrices.models.model_matrix import Coefficient, coefficients
from nonnull.matrices.samples import Samples
from nonnull.report import matrix_messages as say
from nonnull.results.effects import Effect, Step
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

# No design can have more terms than the most samples.
_MOST_COLUMNS = 4000
_LEAST_SPAN, _MOST_SPAN = 1e-6, 1e9


@dataclass(frozen=True, eq=False)
class CheckedDesign:
    """The `terms` of a model that can be fitted, and the `effect` that it tests.

    Attributes
    ----------
    covariate_names : one for each column of the terms' covariates.
    groups : each sample's levels of the tested factors, and of those that interact with them.
    blocks : each sample's level of the factor that is fitted as blocks, if one is.
    others : the headings of the variables that are allowed for, other than the blocks'.
    span : how widely a tested number ranges. Two groups are 1 apart.
    """

    terms: Design
    effect: Effect
    covariate_names: tuple[str, ...]
    groups: np.ndarray
    blocks: np.ndarray | None
    others: tuple[str, ...]
    span: float
    messages: list[Message]


def build_design(samples: Samples, contrast: Contrast | None = None) -> CheckedDesign:
    """By default, for the model's first contrast."""
    model, size = samples.model, len(samples.names)
    contrast = contrast or model.contrasts[0]
    _check_groups(samples, contrast)
    terms, messages = _varying_terms(samples)
    levels = _levels(samples, contrast)
    block = _block_among(terms, samples, contrast, levels)
    terms = [term for term in terms if term[0].heading != block]
    _check_width(terms, levels, size)
    everything = coefficients(terms, samples.variables, levels)
    tested = _tested_among(everything, contrast, levels)
    labels = None if block is None else np.array(samples.variables[block].cells, dtype=object)
    blocks = np.zeros(size, np.int64) if labels is None else np.unique_inverse(labels)[1]
    nuisance = [one for one in everything if one not in tested]
    tested, nuisance = confounding.estimable(tested, nuisance, blocks, block, samples, contrast)

    columns = _side_by_side(tested, size) if tested else np.ones((size, 1))
    design = Design(
        columns[:, 0] if len(tested) < 2 else columns,
        # With one group the mean is the effect, so there is no intercept.
        blocks if contrast.term else None,
        _side_by_side(nuisance, size),
    )
    effect, related = _effect(contrast, tested, terms, levels), model.tested_with(contrast)
    if labels is not None and effect.control is not None:
        messages += _about_blocks(labels, blocks, design.tested)
    factors = [samples.variables[h].cells for h in related if len(levels.get(h, ())) > 1]
    groups = [", ".join(cells) for cells in zip(*factors, strict=True)] or [""] * size
    headings = dict.fromkeys(variable.heading for term in terms for variable in term)
    others = tuple(heading for heading in headings if heading not in contrast.headings)
    if slopes := [heading for heading in others if heading not in levels]:
        messages.append(say.fitted_as_numbers(listed(slopes)))
    return CheckedDesign(
        terms=design,
        effect=effect,
        covariate_names=tuple(one.name for one in nuisance),
        groups=np.array(groups, dtype=object),
        blocks=labels,
        others=others,
        span=_span(tested, samples),
        messages=messages,
    )


def _check_groups(samples: Samples, contrast: Contrast) -> None:
    if not contrast.term and samples.model.blocks:
        raise ValueError(
            "with one group, the blocks' own levels would take up the whole effect; leave out "
            f"{option('block')}, or average the samples of each block with {option('pool')}"
        )
    for heading in contrast.headings:
        sizes = Counter(samples.variables[heading].cells)
        wanted = [contrast.control, contrast.levels.get(heading)]
        if absent := [level for level in wanted if level is not None and not sizes[level]]:
            raise ValueError(f"the group {quoted(absent[0])} has no sample")
        if len(sizes) == 1:
            raise ValueError(
                f"{quoted(heading)} is the same for every sample, so it has no effect to test; "
                "keep samples that differ in it, or test another term"
            )
        if contrast.control is None:
            continue
        # A screen's one reference may stand alone. A cell type's one donor may not.
        may_be_alone = not (samples.are_pooled and samples.by)
        for level in wanted[may_be_alone:]:
            if level is not None and sizes[level] == 1:
                raise ValueError(
                    f"the group {quoted(level)} has only one sample, so its noise cannot be told "
                    "from an effect. The design is too small: it needs at least two samples a "
                    "group, and four for an exact test at 95%"
                )


def _varying_terms(samples: Samples) -> tuple[list[Term], list[Message]]:
    """Among some of the samples, a variable may be constant, and then has nothing to add."""
    constant = [h for h, column in samples.variables.items() if len(set(column.cells)) == 1]
    terms = [term for term in samples.model.terms if all(v.heading not in constant for v in term)]
    return terms, [say.constant_variables(listed(constant))] if constant else []


def _levels(samples: Samples, contrast: Contrast) -> dict[str, list[str]]:
    """Of each factor, with its baseline first."""
    baselines = dict(samples.model.baselines)
    if contrast.control is not None:
        baselines[contrast.headings[0]] = contrast.control
    found = {}
    for heading, column in samples.variables.items():
        if column.is_categorical:
            levels = levels_of(column.cells)
            first = baselines.get(heading) or evident_control(levels)
            found[heading] = sorted(levels, key=lambda level: level != first)
    return found


def _block_among(
    terms: list[Term], samples: Samples, contrast: Contrast, levels: dict[str, list[str]]
) -> str | None:
    """The nuisance factor with the most levels. Blocks are fitted faster than covariates are."""
    shared = {variable.heading for term in terms if len(term) > 1 for variable in term}
    excluded = {*shared, *contrast.headings, *samples.model.covariates}
    factors = [term[0].heading for term in terms if term[0].heading in levels.keys() - excluded]
    return max(factors, key=lambda heading: len(levels[heading]), default=None)


def _check_width(terms: list[Term], levels: dict[str, list[str]], size: int) -> None:
    """Before the columns take up memory."""
    widths = [
        math.prod(len(levels[v.heading]) if v.heading in levels else v.columns for v in term)
        for term in terms
    ]
    if sum(widths) > _MOST_COLUMNS:
        raise confounding.too_small(sum(widths), size)


def _tested_among(
    everything: list[Coefficient], contrast: Contrast, levels: dict[str, list[str]]
) -> list[Coefficient]:
    own = [one for one in everything if one.variables == set(contrast.term)]
    tested = [
        one
        for one in own
        if all(contrast.levels.get(p.variable.heading, p.level) == p.level for p in one.parts)
    ]
    if contrast.term and not tested:
        first = next(h for h, level in contrast.levels.items() if level == levels[h][0])
        raise ValueError(
            f"{quoted(levels[first][0])} is the baseline of {quoted(first)}, so it has no "
            f"coefficient; give {option('contrast')} one of {listed([c.name for c in own], 24)}"
        )
    return tested


def _side_by_side(chosen: list[Coefficient], size: int) -> Floats:
    return np.column_stack([np.empty((size, 0)), *(one.column for one in chosen)])


def _effect(
    contrast: Contrast, tested: list[Coefficient], terms: list[Term], levels: dict[str, list[str]]
) -> Effect:
    """In treatment coding, a term is measured at the baseline of all that it interacts with."""
    own = set(contrast.term)
    beside = dict.fromkeys(v for term in terms if own and own < set(term) for v in term)
    at = [(str(v), levels.get(v.heading, ["0"])[0]) for v in beside if v not in own]
    effect = Effect(contrast.name, df=max(len(tested), 1), at=tuple(at))
    if len(tested) != 1:
        return effect
    parts = sorted(tested[0].parts, key=lambda part: contrast.term.index(part.variable))
    within = [(str(p.variable), p.level) for p in parts if p.level and p.baseline is None]
    steps = [Step(str(p.variable), p.level, p.baseline) for p in parts if p.baseline or not p.level]
    return replace(effect, steps=tuple(steps), at=(*within, *at))


def _about_blocks(labels: np.ndarray, blocks: Integers, is_treated: Floats) -> list[Message]:
    share = np.bincount(blocks, is_treated) / np.bincount(blocks)
    unmixed = np.unique(labels)[(share == 0) | (share == 1)]
    return [say.blocks_of_one_group(unmixed.size, listed(unmixed))] if unmixed.size else []


def _span(tested: list[Coefficient], samples: Samples) -> float:
    """The range of each number in the tested term, without its outliers if that leaves any."""
    span = 1.0
    for variable in (p.variable for one in tested[:1] for p in one.parts if p.level is None):
        numbers = variable.of(np.array(samples.variables[variable.heading].cells, dtype=float))
        span *= float(np.ptp(np.quantile(numbers, [0.05, 0.95])) or np.ptp(numbers))
        if len(tested) == 1 and not _LEAST_SPAN <= span <= _MOST_SPAN:
            raise ValueError(
                f"{quoted(str(variable))} spans {span:.2g}, and a slope in such units would be "
                f"lost to rounding; give it in other units, or write scale({variable}) in "
                f"{option('design')}"
            )
    return span
