"""What `nonnull compare` shows."""

from pathlib import PurePath

import pandas as pd

from nonnull.report.document import Document, Drawing
from nonnull.report.lists import add_lists
from nonnull.report.record import Record
from nonnull.report.wording import SIDE_WORDS, confidence, percent


def comparison_document(
    record: Record,
    *,
    draw_counts: Drawing,
    draw_lists: Drawing,
    draw_volcano: Drawing,
    draw_samples: Drawing,
) -> Document:
    title = f"How many effects are in {PurePath(record['input']['name']).name}"
    document = Document(title, [record["sentence"]], record["warnings"])
    document.add_context(record)
    table = {
        "threshold": [f"{threshold:g}" for threshold in record["thresholds"]],
        "at least": record["count"],
        "share": [percent(fraction) for fraction in record["fraction"]],
        "Holm's count": record["count_by_holm"],
    }
    document.add(
        f"Effects {SIDE_WORDS[record['side']]} each threshold, of {record['n']:,} "
        f"({confidence(record['alpha'])} confidence for all thresholds and sets at once)",
        pd.DataFrame(table),
        "Holm's count trusts each feature's own t test far into its tail; the bound does not.",
    )
    document.add_figure(
        draw_counts,
        "The bound counts effects without naming them. Holm's method counts those that it can "
        "name. Taking the features to be independent lets shared noise pass for effects.",
    )
    document.add("The features", only="page")
    document.add_figure(draw_volcano, "A volcano plot. Dotted lines mark the thresholds.")
    document.add("The samples", only="page")
    document.add_figure(
        draw_samples,
        "The samples' first two principal components. Look for a sample far from its group, and "
        "for clusters that are not the groups.",
    )
    add_lists(document, record, draw_lists)
    return document
