"""What each command does."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from nonnull.answers.estimate import Estimate, estimate
from nonnull.cli.output import Output
from nonnull.report.document import Document
from nonnull.report.estimate import estimate_document


def run(options: dict[str, Any]) -> None:
    command = _COMMANDS[options.pop("command")]
    output = Output(**{field.name: options.pop(field.name) for field in fields(Output)})
    output.check(options.get("file"))
    with output.showing_progress():
        command(options, output)


def _estimate(options: dict[str, Any], output: Output) -> None:
    result = estimate(options.pop("file"), **options)
    _show_estimate(result, estimate_document(result), output)


def _demo(options: dict[str, Any], output: Output) -> None:
    n, share, effect = 10_000, 0.1, 2
    rng = np.random.default_rng(1)
    scores = rng.normal(effect * (np.arange(n) < share * n))
    result = estimate(pd.DataFrame({"z": scores}), **options)
    document = estimate_document(result)
    named = result._context.dataset.evidence.bonferroni(np.zeros(1), "above", 0.05)[0]
    document.title = "How many effects are in a simulated screen"
    document.findings.append(
        f"These data are simulated: {share * n:,.0f} of the {n:,} effects are {effect}, and the "
        f"rest are 0. Bonferroni's test finds {named}. For your own: nonnull estimate FILE"
    )
    _show_estimate(result, document, output)


def _show_estimate(result: Estimate, document: Document, output: Output) -> None:
    output.show(document, result.to_dict, result.to_frame(), result.plot)


_COMMANDS = {"estimate": _estimate, "demo": _demo}
