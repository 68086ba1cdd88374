"""Say which of a table's rows were used."""

from nonnull.formats.hints import as_typed
from nonnull.formats.reading import Reading
from nonnull.io.cells import quoted
from nonnull.tables.rows import Tally


def summary(name: str, reading: Reading, tally: Tally, used: int) -> str:
    table, tool = reading.header.table, reading.format.name
    article = "an" if tool and tool.startswith(("A", "e", "MS")) else "a"
    kind = f", {article} {tool} table" if tool else ""
    sheet = f", sheet {quoted(table.sheet)}" if table.sheet else ""
    left_out, titles = _left_out(tally), table.layout.titles
    limits = f" {tally.limits:,} p-value(s) such as <0.001 are read at their limit."
    return (
        f"{name}{sheet}{kind}: {used:,} of {tally.rows:,} rows are used."
        + (f" Left out: {left_out}." if left_out else "")
        + (limits if tally.limits else "")
        + (f" Skipped {titles} title line(s)." if titles else "")
    )


def nothing_usable(reading: Reading, tally: Tally) -> ValueError:
    advice = ""
    if tally.missing and reading.p_columns:
        column = as_typed(reading.header.table, next(iter(reading.p_columns.values())))
        advice = f". If they have p-values alone, give --column {column}"
    elif tally.set_aside.total():
        advice = f": it has {_left_out(tally)}. If that misreads a column, remove the column"
    return ValueError(f"none of its {tally.rows:,} rows has the values that are needed{advice}")


def _left_out(tally: Tally) -> str:
    reasons = {
        "lack a needed value": tally.missing,
        "--exclude or --only leaves out": tally.excluded,
        "are invalid": tally.invalid,
    } | tally.set_aside
    return ", ".join(f"{count:,} that {why}" for why, count in reasons.items() if count)
