"""GMT files: a line for each set, with its name, a description and its members."""

import os
import re
import sys
from collections.abc import Iterator
from itertools import chain

from nonnull.io.layout import split_rows
from nonnull.io.opening import name_of, opened
from nonnull.io.streams import TEXT, Stream
from nonnull.spelling import quoted

MOST_SETS = 200_000
MOST_MEMBERS = 20_000_000
_FORM = "each line needs a set's name, a description and its members, separated by tabs"
# Enrichr writes each member as GENE,1.0.
_WEIGHT = re.compile(r",\s*-?\d+\.\d+$")


def read_gene_sets(path: str | os.PathLike[str]) -> dict[str, list[str]]:
    """Each set's distinct members, in the file's order.

    A set that repeats an earlier one's name with other members gets its line's number added.
    """
    try:
        with opened(path) as stream:
            return _sets_in(stream)
    except ValueError as error:
        raise ValueError(f"{name_of(path)}: {error}") from None


def _sets_in(stream: Stream) -> dict[str, list[str]]:
    sets: dict[str, list[str]] = {}
    total = 0
    for line, cells in _lines(stream):
        if len(cells) == 1:
            raise ValueError(f"line {line} holds only {quoted(cells[0])}; {_FORM}")
        if not cells[0]:
            raise ValueError(f"line {line} starts with an empty field; {_FORM}")
        name, members = cells[0], _members(cells[2:])
        if name in sets and set(sets[name]) != set(members):
            name = f"{name} (line {line})"
        sets.setdefault(name, members)
        total += len(members)
        if len(sets) > MOST_SETS or total > MOST_MEMBERS:
            raise ValueError(
                f"it has over {MOST_SETS:,} sets or {MOST_MEMBERS:,} members in all, which are "
                "the limits; split it"
            )
    if not total:
        raise ValueError(f"no set in it has a member; {_FORM}")
    return sets


def _lines(stream: Stream) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each that is neither blank nor a comment."""
    if stream.form != TEXT:
        raise ValueError(
            "it is a workbook, or other file that is not text; save the sets as tab-delimited text"
        )
    texts = (block.decode() for block in stream.blocks())
    first, line = next(texts, ""), 1
    separator = _separator(first)
    for text in chain([first], texts):
        for number, cells in split_rows(text, separator, line):
            cells = [cell.strip() for cell in cells]
            if any(cells) and not _is_note(cells[0]):
                yield number, cells
        line += text.count("\n")


def _is_note(start: str) -> bool:
    """A comment, or the line with which Excel names a separator."""
    return start.startswith(("#", "sep="))


def _separator(text: str) -> str:
    """A spreadsheet may have put commas or semicolons for the tabs."""
    lines = [line.strip() for line in text.split("\n", 1000)[:1000] if not _is_note(line)]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    if any("\t" in line for line in bare):
        return "\t"
    return max(",;", key=lambda mark: sum(line.count(mark) for line in bare))


def _members(cells: list[str]) -> list[str]:
    names = [_WEIGHT.sub("", cell) if "," in cell else cell for cell in cells if cell]
    if len(names) == 1:
        # Some programs write all the members in one field.
        names = [name.strip() for name in re.split("[,;]", names[0])]
    # A gene is in hundreds of sets, which can share one string.
    return list(dict.fromkeys(map(sys.intern, filter(None, names))))
