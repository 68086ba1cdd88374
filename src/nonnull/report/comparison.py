"""What `nonnull compare` shows."""

from pathlib import PurePath

from nonnull.report.counts import Words, add_counts
from nonnull.report.document import Document, Drawing
from nonnull.report.lists import add_lists
from nonnull.report.record import Record


def comparison_document(
    record: Record,
    *,
    draw_counts: Drawing,
    draw_lists: Drawing,
    draw_volcano: Drawing,
    draw_samples: Drawing,
    is_chosen: bool,
    top_lists: bool,
) -> Document:
    """The short text has the `top_lists` only if they are asked for."""
    title = f"How many effects are in {PurePath(record['input']['name']).name}"
    document = Document(title, [record["finding"]], record["warnings"])
    others = {"Holm's count": record.get("count_by_holm")}
    add_counts(document, record, is_chosen=is_chosen, others=others)
    document.add(
        None,
        "Holm's count trusts each feature's own t test far into its tail; the bound does not.",
        only="verbose",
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
    if "top_lists" in record:
        add_lists(document, record, draw_lists, words=Words.of(record), in_short=top_lists)
    document.add("In full, for a paper", record["sentence"], only="verbose")
    document.add_context(record)
    document.footer = [_footer(record)]
    return document


def _footer(record: Record) -> str:
    left_out = record["input"]["rows"] - record["n"]
    why = f" and {left_out:,} are left out (--verbose says why)" if left_out else ""
    return f"{record['read'][0]} {record['n']:,} are tested{why}."
