"""What `nonnull estimate` shows."""

from pathlib import PurePath

import numpy as np
import pandas as pd

from nonnull.answers.common import confidence, percent
from nonnull.answers.estimate import Estimate
from nonnull.evidence import PValues
from nonnull.report.document import Document, late_drawing
from nonnull.sides import SIDES


def estimate_document(result: Estimate) -> Document:
    context, question = result._context, result._question
    evidence = context.dataset.evidence
    document = Document(
        f"How many effects are in {PurePath(context.dataset.source['name']).name}",
        [result.sentence],
        result.warnings,
    )
    document.add_context(context)
    document.add_figure(
        late_drawing("estimate", "plot_fit", context),
        "The rows. The line is the best fit of the exact model; the bound does not depend on it."
        if evidence.family
        else "The rows.",
    )
    scope = "all thresholds at once" if question.simultaneous else "each threshold separately"
    what = f"Effects {SIDES[question.side].words} each threshold"
    if isinstance(evidence, PValues):
        what, scope = "Non-null effects", ""
    label = ", noise at most as stated" if context.relaxed else ""
    about = f"{confidence(question.alpha)} confidence" + (f" for {scope}" if scope else "") + label
    document.add(f"{what}, of {result.n:,} ({about})", _table(result))
    document.add_figure(
        late_drawing("estimate", "plot_estimate", result),
        "The bound counts effects without naming them. Bonferroni counts those that can be named.",
    )
    _add_sensitivity(document, result)
    return document


def _add_sensitivity(document: Document, result: Estimate) -> None:
    if (bulk := result._bulk) is None:
        return
    moves = result.sensitivity
    beyond = f"{SIDES[result._question.side].words} {moves['threshold'][0]:g}"
    table = {
        "sigma": [f"{sigma:.3g}" for sigma in moves["sigma"]],
        "noise is": moves["noise"].map({"exact": "exactly that", "at_most": "at most that"}),
        f"at least, {beyond}": moves["count"],
    }
    narrower = (
        f"Narrower noise can inflate the bound too. Allowing for it (--noise at_most), at least "
        f"{result.count_if_narrower or 0:,} are {beyond}."
    )
    document.add(
        "If the noise is not as stated",
        f"The bulk of the statistics has its centre at {bulk.centre:.3g} and a width of "
        f"{bulk.width:.3g}, where the noise is stated as {bulk.stated:.3g}.",
        pd.DataFrame(table),
        *([] if result.count_if_narrower is None else [narrower]),
    )
    document.add_figure(
        late_drawing("estimate", "plot_sensitivity", result),
        "Wider noise cannot be told from many small effects, so sigma has to be known.",
    )


def _table(result: Estimate) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "threshold": [f"{threshold:g}" for threshold in result.thresholds],
            "at least": result.count,
            "share": map(percent, result.fraction),
        }
    )
    if result.upper is not None:
        table["at most"] = result.upper_count
        table["share at most"] = [percent(fraction, up=True) for fraction in result.upper]
    elif result._question.thresholds is None:
        # One zero says it all.
        outwards = SIDES[result._question.side].sign * result.thresholds
        first_zero = outwards[result.count == 0].min(initial=np.inf)
        table = table.iloc[np.argsort(outwards)][np.sort(outwards) <= first_zero]
    return table
