"""What each command does. The matrix and planning code is loaded late: `estimate` needs none."""

from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

from nonnull.cli.arguments import refuse_for_a_matrix
from nonnull.cli.output import Output
from nonnull.formats.options import split_options
from nonnull.tables.estimate import pose

if TYPE_CHECKING:
    from nonnull.matrices.plan import PlannedComparisons, PlannedMatrix
    from nonnull.tables.plan import PlannedGroups, PlannedTable

_MATRIX_OPTIONS = {
    "samples",
    "group",
    "control",
    "treated",
    "block",
    "covariates",
    "design",
    "contrast",
    "pool",
    "layer",
    "pool_features",
    "control_features",
    "normalise",
    "relabellings",
}
_MAY_NAME_FILES = ("file", "samples", "sets", "pool_features", "control_features")
_FOR_EITHER_PILOT = {"alpha", "side", "only", "by", "sheet", "decimal", "skip"}
_MATRIX_REQUEST = {"budget", "discoveries", "replicates", "correction", "level", "cost_per_sample"}


def run(options: dict[str, Any]) -> None:
    command = _COMMANDS[options.pop("command")]
    output = Output(**{field.name: options.pop(field.name, None) for field in fields(Output)})
    output.check([options[name] for name in _MAY_NAME_FILES if name in options])
    with output.showing_progress():
        command(options, output)


def _estimate(options: dict[str, Any], output: Output) -> None:
    path = options.pop("file")
    about_table, asked = split_options(options)
    output.show_counts(pose(path, about_table, **asked))


def _compare(options: dict[str, Any], output: Output) -> None:
    from nonnull.matrices.compare import compare

    output.show_counts(compare(options.pop("file"), options.pop("group", None), **options))


def _demo(options: dict[str, Any], output: Output) -> None:
    from nonnull.cli.demo import demo

    demo(options, output)


def _plan(options: dict[str, Any], output: Output) -> None:
    from nonnull.planning.request import Request

    path = options.pop("file")
    planned: PlannedMatrix | PlannedComparisons | PlannedTable | PlannedGroups
    if _MATRIX_OPTIONS & set(options):
        from nonnull.matrices.compare import compare
        from nonnull.matrices.plan import plan_matrix

        if "cost_per_replicate" in options:
            raise ValueError("a matrix's follow-up is paid for by sample; give --cost-per-sample")
        refuse_for_a_matrix(set(options) - _MATRIX_OPTIONS - _FOR_EITHER_PILOT - _MATRIX_REQUEST)
        request = Request(**{name: options.pop(name) for name in _MATRIX_REQUEST & set(options)})
        pilot = compare(path, options.pop("group", None), thresholds=[0], **options)
        planned = plan_matrix(pilot, request)
    else:
        from nonnull.tables.plan import plan_table

        if "cost_per_sample" in options:
            raise ValueError(
                "--cost-per-sample is for a matrix: add --samples or, for one group, --normalise "
                "none. For a result table, give --cost-per-replicate"
            )
        about_table, asked = split_options(options)
        planned = plan_table(path, about_table, Request(**asked))
    output.show(planned, planned.document(full=output.is_full), planned.findings)


def _pilot(options: dict[str, Any], output: Output) -> None:
    from nonnull.planning.pilots import size_pilot
    from nonnull.report.pilot import SizedPilot

    sizes = size_pilot(**options)
    sized = SizedPilot(sizes.to_frame(), sizes.best, asdict(sizes.requirement), options, sizes.plot)
    output.show(sized, sized.document())


_COMMANDS = {
    "estimate": _estimate,
    "compare": _compare,
    "demo": _demo,
    "plan": _plan,
    "pilot": _pilot,
}
