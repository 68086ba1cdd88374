"""What each command does. The matrix and planning code is loaded late: `estimate` needs none."""

from dataclasses import asdict, fields
from typing import Any

from nonnull.cli.arguments import refuse_for_a_matrix
from nonnull.cli.output import Output
from nonnull.formats.options import split_options
from nonnull.report.record import record
from nonnull.tables.estimate import pose

_MATRIX_OPTIONS = {
    "samples",
    "group",
    "control",
    "treated",
    "block",
    "covariates",
    "normalise",
    "relabellings",
}
_FOR_EITHER = {"file", "alpha", "side", "sheet", "decimal", "skip"}


def run(options: dict[str, Any]) -> None:
    command = _COMMANDS[options.pop("command")]
    output = Output(**{field.name: options.pop(field.name, None) for field in fields(Output)})
    output.check([options[name] for name in ("file", "samples", "sets") if name in options])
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
    from nonnull.tables.plan import plan_table
    from nonnull.tables.plan_request import Request
    from nonnull.tables.plans_by_group import plan_groups

    if _MATRIX_OPTIONS & set(options):
        _plan_from_matrix(options, output)
        return
    if "cost_per_sample" in options:
        raise ValueError(
            "--cost-per-sample is for a matrix: add --samples or, for one group, --normalise none. "
            "For a result table, give --cost-per-replicate"
        )
    path = options.pop("file")
    about_table, asked = split_options(options)
    answer = (plan_groups if about_table.by else plan_table)(path, about_table, Request(**asked))
    # What the format does not print is not worked out.
    facts = answer.to_dict() if output.format == "json" else {}
    table = answer.to_frame(projections=output.format == "csv")
    document = answer.document(full=output.verbose or output.report is not None)
    output.show(document, facts, table, answer.plot, None, (document.warnings, answer.findings))


def _plan_from_matrix(options: dict[str, Any], output: Output) -> None:
    from nonnull.matrices.compare import compare
    from nonnull.matrices.plan import MatrixRequest, PlanAnswer

    asked = {f.name: options.pop(f.name) for f in fields(MatrixRequest) if f.name in options}
    if "cost_per_replicate" in options:
        raise ValueError("a matrix's follow-up is paid for by sample; give --cost-per-sample")
    refuse_for_a_matrix(set(options) - _MATRIX_OPTIONS - _FOR_EITHER)
    request = MatrixRequest(**asked)
    pilot = compare(options.pop("file"), options.pop("group", None), thresholds=[0], **options)
    answer = PlanAnswer(pilot, request)
    output.show(answer.document(), answer.to_dict(), answer.plan.to_frame(), answer.plot)


def _pilot(options: dict[str, Any], output: Output) -> None:
    from nonnull.planning.pilots import size_pilot
    from nonnull.report.pilot import pilot_document

    sizes = size_pilot(**options)
    table = sizes.to_frame()
    facts = {"best": sizes.best, "requirement": asdict(sizes.requirement), "asked": options}
    facts |= {str(name): column for name, column in table.to_dict("list").items()}
    document = pilot_document(facts, sizes.plot)
    output.show(
        document, record("pilot", facts | {"findings": document.findings}), table, sizes.plot
    )


_COMMANDS = {
    "estimate": _estimate,
    "compare": _compare,
    "demo": _demo,
    "plan": _plan,
    "pilot": _pilot,
}
