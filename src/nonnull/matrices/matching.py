"""Pair the names in a sample sheet with a matrix's columns."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from nonnull.formats.matrices import as_r_names_it, before_first_dot, file_stem, folder, quantities
from nonnull.io.cells import quoted
from nonnull.io.column_names import plain
from nonnull.matrices.labels import listed
from nonnull.matrices.sheet import SAMPLE_HEADINGS, Sheet

Form = Callable[[str], str]


def _composed(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _retyped(name: str) -> str:
    """`Ctl 1` and `ctl_1` are alike, but `11_1` and `1_11` are not."""
    return re.sub(r"[ ._-]+", " ", name.casefold())


def _without_r_prefix(name: str) -> str:
    """R puts no X before a number that followed `LFQ intensity`."""
    return as_r_names_it("X" + name)[1:]


# What to do to a name and to a heading before comparing them, from the strictest rule down.
_RULES: tuple[tuple[Form, Form], ...] = (
    (str, str),
    (_composed, _composed),
    (str, file_stem),
    (file_stem, file_stem),
    (as_r_names_it, file_stem),
    (_without_r_prefix, file_stem),
    (as_r_names_it, as_r_names_it),
    (_retyped, _retyped),
    (str, before_first_dot),
    (str, folder),
)


@dataclass(frozen=True)
class Match:
    """`rows` gives the sheet's row for each matched column of the matrix. `quantity` is what those
    columns hold, in a table that has several for each sample.
    """

    name_column: int
    rows: dict[int, int]
    quantity: str | None


def best_match(sheet: Sheet, headings: list[str], group_column: int | None = None) -> Match:
    """By whichever of the sheet's columns names the samples."""
    choices: dict[str | None, dict[int, str]] = {None: dict(enumerate(headings))}
    by_quantity = quantities(headings)
    choices |= by_quantity.items()
    columns = [i for i in range(len(sheet.columns)) if i != group_column] or [0]
    best = None
    for column in sorted(columns, key=lambda i: _likelihood(sheet, i)):
        names = sheet.columns[column]
        if best and 2 * len(set(names)) <= len(names):
            continue
        for quantity, samples in choices.items():
            rows = pair_up(names, samples)
            if best is None or len(rows) > len(best.rows):
                whole = (q for q, s in by_quantity.items() if rows and rows.keys() <= s.keys())
                best = Match(column, rows, quantity or next(whole, None))
        # A likely column with a slip in it must not lose to one of row numbers.
        if best and 2 * len(best.rows) > len(names):
            break
    assert best is not None
    return best


def _likelihood(sheet: Sheet, column: int) -> tuple[bool, int]:
    heading = plain(sheet.headings[column])
    if heading in SAMPLE_HEADINGS:
        return False, SAMPLE_HEADINGS.index(heading)
    return all(map(str.isdecimal, sheet.columns[column])), len(SAMPLE_HEADINGS)


def pair_up(names: list[str], headings: dict[int, str]) -> dict[int, int]:
    """For each heading, the position of its name. A looser rule pairs only what it leaves unique.

    Of names or headings that repeat exactly, the first stands for all.
    """
    rows = {name: row for row, name in reversed(list(enumerate(names))) if name}
    columns = {heading: column for column, heading in reversed(headings.items()) if heading}
    pairs: dict[int, int] = {}
    for name_form, heading_form in _RULES:
        if len(pairs) == min(len(rows), len(columns)):
            break
        by_name, by_heading = _unique(rows, name_form), _unique(columns, heading_form)
        taken = set(pairs.values())
        for key in by_name.keys() & by_heading.keys():
            if by_heading[key] not in pairs and by_name[key] not in taken:
                pairs[by_heading[key]] = by_name[key]
    return dict(sorted(pairs.items()))


def _unique(places: dict[str, int], form: Form) -> dict[str, int]:
    keys = list(map(form, places))
    counts = Counter(keys)
    return {k: place for k, place in zip(keys, places.values(), strict=True) if counts[k] == 1}


def renamed_repeats(headings: Iterable[str], among: Iterable[str]) -> list[str]:
    """Those that pandas, R or readr would have made of a second column with the same name."""
    others = set(among)
    stems = {h: re.fullmatch(r"(.+?)(\.[1-9]\d?|\.\.\.\d+)", h) for h in headings}
    return [heading for heading, stem in stems.items() if stem and stem[1] in others]


def mismatch(matrix: str, sheet: str, absent: list[str], unlisted: list[str]) -> ValueError:
    """`absent` are in the sheet only, and `unlisted` in the matrix only."""
    parts = []
    if absent:
        parts.append(f"{len(absent)} sample(s) of {sheet} are not in {matrix}: {listed(absent)}.")
    if unlisted:
        parts.append(
            f"{len(unlisted)} column(s) of numbers in {matrix} are not in {sheet}: "
            f"{listed(unlisted)}."
        )
    outlines = {_outline(heading): heading for heading in unlisted[:200]}
    for name in absent[:8]:
        if close := difflib.get_close_matches(_outline(name), outlines, n=1):
            parts.append(f"Is {quoted(name)} the same as {quoted(outlines[close[0]])}?")
            break
    parts.append(
        "Samples are matched by name, so write each the same in both. To leave one out on "
        f"purpose, list it in {sheet} with its group empty or NA."
    )
    return ValueError(" ".join(parts))


def _outline(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", plain(file_stem(name)))
