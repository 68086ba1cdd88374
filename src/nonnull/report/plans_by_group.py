"""What `nonnull plan --by` shows."""

from collections import defaultdict

import pandas as pd

from nonnull.report.document import Document, Drawing, Table
from nonnull.report.plan import about_costs, assumed, for_reading, title_of
from nonnull.report.record import Record

# Of all the tables in the short text.
_MOST_ROWS = 10
_MOST_NAMED = _MOST_WARNINGS = 3


def groups_document(
    by: str,
    finding: str,
    records: dict[str, Record],
    answers: dict[str, pd.DataFrame],
    notes: list[str],
) -> Document:
    """`answers` has a table for each question, with a row for each group."""
    first = next(iter(records.values()))
    warnings = _merged(records, "warnings")
    remarks = [warnings[text] for text in _merged(records, "remarks") if text in warnings]
    used = sum(record["n"] for record in records.values())
    footer = f"{first['input']['name']}: {used:,} rows are used, in {len(records):,} groups."
    hidden = [warning for warning in warnings.values() if warning not in remarks][_MOST_WARNINGS:]
    if hidden:
        footer += f" --verbose shows {len(hidden):,} more warning(s)."
    document = Document(
        title_of(first), [finding], list(warnings.values()), remarks + hidden, [footer]
    )
    most = max(_MOST_ROWS // len(answers) - 2 * (len(answers) > 1), 2)
    for opening, answer in answers.items():
        table = _for_reading(answer, by, first)
        document.add(f"{opening}:", Table(table.head(most), [by]), only="short")
        document.add(f"{opening}:", Table(table, [by]), only="verbose")
    if len(records) > most:
        document.add(None, f"--verbose shows the other {len(records) - most:,}.", only="short")
    if first["rows"] == "independent":
        notes = [*notes, "If rows share samples or batches, give --rows correlated."]
    legend = "'most' is the largest promise at any size."
    if any(0 in answer["discoveries"].tolist() for answer in answers.values()):
        legend += " A dash means that no size is sure to do it."
    document.add(None, " ".join([legend, *notes, *about_costs(first)]))
    return document


def add_each_group(
    document: Document,
    by: str,
    records: dict[str, Record],
    designs: dict[str, pd.DataFrame],
    draw_plans: Drawing,
) -> None:
    document.add_figure(draw_plans, "Guaranteed discoveries against replicates.")
    for name, table in designs.items():
        document.add(f"{by} = {name}", for_reading(table, records[name]), only="verbose")
    document.add("Read", list(_merged(records, "read").values()), only="verbose")
    with_designs = {
        name: {"assumptions": [*record["assumptions"], *assumed(record)]}
        for name, record in records.items()
    }
    document.add("Assumed", list(_merged(with_designs, "assumptions").values()), only="verbose")


def _for_reading(answer: pd.DataFrame, by: str, record: Record) -> pd.DataFrame:
    larger = ["larger_group"] if record["ratio"] != 1 else []
    columns = ["group", "rows", "replicates", *larger, "cost", "discoveries", "most"]
    table = answer.reindex(columns=columns).astype(object)
    table = for_reading(table.where(table.notna(), "-"), record)
    names = table.pop("group")
    table.insert(0, by, names, allow_duplicates=True)
    return table


def _merged(records: dict[str, Record], key: str) -> dict[str, str]:
    """Each sentence once, after the groups that it is about, unless it is about all."""
    groups: dict[str, list[str]] = defaultdict(list)
    for name, record in records.items():
        for text in dict.fromkeys(record[key]):
            groups[text].append(name)
    merged = {}
    for text, names in groups.items():
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        which = ", ".join(names[:_MOST_NAMED]) + more
        merged[text] = text if len(names) == len(records) else f"For {which}: {text}"
    return merged
