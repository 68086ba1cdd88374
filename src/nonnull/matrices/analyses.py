"""Divide an experiment into its analyses: one for each contrast, in each value of `by`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from nonnull.errors import naming_errors
from nonnull.io.column_names import role_of
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.metadata import naming_the_sheet
from nonnull.matrices.models.design import CheckedDesign, build_design
from nonnull.matrices.models.levels import levels_of
from nonnull.matrices.models.model import Contrast
from nonnull.matrices.normalising import Normalised, normalise_experiment
from nonnull.matrices.pooling.independence import check_subjects, merge_replicates
from nonnull.matrices.samples import Samples
from nonnull.matrices.screens.screen import Screen
from nonnull.spelling import either, option, quoted

_REASONS_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that one contrast needs before it is fitted."""

    experiment: Experiment
    normalised: Normalised
    design: CheckedDesign


def find_analyses(
    experiment: Experiment, screen: Screen, pool: Any, normalise: str
) -> tuple[dict[str, Analysis], dict[str, str]]:
    """Those that can be made, and why the others cannot, each by its name.

    Only with `by` is one left out, since a fault is otherwise in what the user asked.
    """
    by, contrasts = experiment.samples.by, experiment.samples.model.contrasts
    if by is None:
        part = merge_replicates(experiment, pool, normalise)
        with naming_the_sheet(part.samples.sheet_path):
            designs = {one.name: _design(part.samples, one, pool) for one in contrasts}
        with naming_errors(part.source["name"]):
            return _analyses(part, designs, screen, normalise), {}
    members = defaultdict(list)
    for position, level in enumerate(by.cells):
        members[level].append(position)
    analyses, left_out = dict[str, Analysis](), dict(experiment.samples.left_out)
    for level in levels_of(members):
        part, designs = merge_replicates(experiment.take(members[level]), pool, normalise), {}
        for contrast in contrasts:
            name = level if len(contrasts) == 1 else f"{level}: {contrast.name}"
            try:
                designs[name] = _design(part.samples, contrast, pool)
            except ValueError as error:
                left_out[name] = str(error)
        try:
            analyses |= _analyses(part, designs, screen, normalise) if designs else {}
        except ValueError as error:
            left_out |= dict.fromkeys(designs, str(error))
    if not analyses:
        raise _none_left(by.heading, left_out)
    return analyses, left_out


def _design(samples: Samples, contrast: Contrast, pool: Any) -> CheckedDesign:
    design = build_design(samples, contrast)
    return replace(design, messages=[*design.messages, *check_subjects(samples, design, pool)])


def _analyses(
    experiment: Experiment, designs: dict[str, CheckedDesign], screen: Screen, normalise: str
) -> dict[str, Analysis]:
    _refuse_a_result_table(experiment.samples)
    normalised = normalise_experiment(experiment, normalise, screen)
    return {name: Analysis(experiment, normalised, design) for name, design in designs.items()}


def _refuse_a_result_table(samples: Samples) -> None:
    """With no control group, only their names show that the columns are not samples."""
    if not samples.model.is_one_group:
        return
    if results := [name for name in samples.names if role_of(name) in ("p", "adjusted", "se")]:
        instead = either(command="nonnull estimate", python="nonnull.estimate")
        raise ValueError(
            f"the column {quoted(results[0])} shows that this is a table of results, and not a "
            f"matrix of samples; use {instead}"
        )


def _none_left(by: str, left_out: dict[str, str]) -> ValueError:
    # The first to have each reason.
    names = {reason: name for name, reason in reversed(left_out.items())}
    reasons = [f"In {quoted(name)}, {reason}." for reason, name in reversed(names.items())]
    return ValueError(
        f"no value of {quoted(by)}, which was given to {option('by')}, can be analysed. "
        + " ".join(reasons[:_REASONS_SHOWN]).removesuffix(".")
    )
