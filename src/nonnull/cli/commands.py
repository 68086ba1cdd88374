"""What each command does."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nonnull.analysis.estimate import estimate
from nonnull.analysis.plan import plan_table
from nonnull.analysis.plan_request import Request
from nonnull.cli.output import Output
from nonnull.formats.options import split_options
from nonnull.io.files import write_text
from nonnull.planning.pilots import size_pilot
from nonnull.report.pilot import pilot_document
from nonnull.report.record import record


def run(options: dict[str, Any]) -> None:
    command = _COMMANDS[options.pop("command")]
    output = Output(**{field.name: options.pop(field.name) for field in fields(Output)})
    output.check(options.get("file"))
    with output.showing_progress():
        command(options, output)


def _estimate(options: dict[str, Any], output: Output) -> None:
    result = estimate(options.pop("file"), **options)
    output.show(result.document(), result.to_dict(), result.to_frame(), result.plot)


def _demo(options: dict[str, Any], output: Output) -> None:
    n, share, effect = 10_000, 0.1, 2
    rng = np.random.default_rng(1)
    scores = rng.normal(effect * (np.arange(n) < share * n))
    table = pd.DataFrame({"gene": [f"gene{i + 1}" for i in range(n)], "z": scores.round(5)})
    path = options.pop("save", None)
    if path is not None and Path(path).exists():
        raise ValueError(f"--save {path}: that exists already; choose another name")
    result = estimate(table, **options)
    if path is not None:
        write_text(path, table.to_csv(index=False, lineterminator="\n"))
    document = result.document()
    named = result.dataset.model.bonferroni(np.zeros(1), "above", 0.05, False)[0]
    document.title = "How many effects are in a simulated screen"
    document.findings.append(
        f"These data are simulated: {share * n:,.0f} of the {n:,} effects are {effect}, and the "
        f"rest are 0. Bonferroni's test finds {named}. For your own: nonnull estimate FILE"
    )
    output.show(document, result.to_dict(), result.to_frame(), result.plot)


def _plan(options: dict[str, Any], output: Output) -> None:
    path = options.pop("file")
    about_table, asked = split_options(options)
    answer = plan_table(path, about_table, Request(**asked))
    output.show(answer.document(), answer.to_dict(), answer.to_frame(), answer.plot)


def _pilot(options: dict[str, Any], output: Output) -> None:
    sizes = size_pilot(**options)
    table = sizes.to_frame()
    facts = {"best": sizes.best, "requirement": asdict(sizes.requirement), "asked": options}
    facts |= {str(name): column for name, column in table.to_dict("list").items()}
    document = pilot_document(facts, sizes.plot)
    output.show(
        document, record("pilot", facts | {"findings": document.findings}), table, sizes.plot
    )


_COMMANDS = {"estimate": _estimate, "demo": _demo, "plan": _plan, "pilot": _pilot}
