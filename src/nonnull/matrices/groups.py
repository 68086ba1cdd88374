"""Choose the two groups to compare, or the one to test against 0."""

import re
import unicodedata
from collections import Counter
from typing import Any

from nonnull.io.cells import quoted, to_number
from nonnull.io.column_names import plain
from nonnull.matrices.labels import NO_LABEL, as_text, listed
from nonnull.tables.notes import Notes

_CONTROLS = re.compile(
    "controls?|ctrl|ctl|untreated|untrt|wt|wildtype|vehicle|veh|dmso|mock|placebo|sham|baseline"
    "|reference|normal|healthy"
)


def choose_groups(
    labels: list[str], control: Any, treated: Any, notes: Notes
) -> tuple[str | None, str]:
    """The labels of the control group, if there is one, and of the treated group."""
    sizes = Counter(label for label in labels if label not in NO_LABEL)
    levels = sorted(sizes)
    if not levels:
        raise ValueError("no sample has a group; fill in the groups, or name another with --group")
    base = None if control is None else _level(control, levels, "--control")
    other = None if treated is None else _level(treated, levels, "--treated")
    if len(levels) == 1 and base is not None:
        raise ValueError(
            f"every sample is in the group {quoted(base)}; add the other group's samples, or "
            "leave out --control to test this one against 0"
        )
    if base is not None and base == other:
        raise ValueError(f"--control and --treated are both {quoted(base)}; name two groups")
    if len(levels) == 1:
        other = levels[0]
    elif len(levels) > 2 and (base is None or other is None):
        flags = [f for f, level in (("--control", base), ("--treated", other)) if level is None]
        raise ValueError(
            f"there are {len(levels):,} groups: {listed(levels, 12)}; "
            f"choose the two to compare, with {' and '.join(flags)}"
        )
    elif base is None and other is None:
        base = _evident_control(levels)
        notes.read.append(f"Took {quoted(base)} as the control, by its name; --control sets it.")
    if other is None:
        other = next(level for level in levels if level != base)
    elif base is None and len(levels) == 2:
        base = next(level for level in levels if level != other)

    chosen = [level for level in (base, other) if level is not None]
    left = [level for level in levels if level not in chosen]
    for level in chosen:
        if sizes[level] == 1:
            raise ValueError(
                f"the group {quoted(level)} has only one sample, so its noise cannot be told from "
                "an effect; each group needs at least two"
            )
        if alike := [name for name in left if _spelling(name) == _spelling(level)]:
            notes.warnings.append(
                f"The group {listed(alike)} is left out, and is spelled almost as {quoted(level)}. "
                "If they are one group, write them the same."
            )
    if left:
        count = sum(sizes[level] for level in left)
        notes.read.append(f"Left out {count} sample(s) of other groups: {listed(left)}.")
    return base, other


def _level(given: Any, levels: list[str], flag: str) -> str:
    name = as_text(given)
    for form in (str, str.casefold, _value):
        found = [level for level in levels if form(level) == form(name)]
        if len(found) == 1:
            return found[0]
    raise ValueError(f"no group is called {quoted(name)}; give {flag} one of {listed(levels, 12)}")


def _value(label: str) -> float | str:
    """The same for 0, 0.0 and False."""
    number = {"false": 0.0, "true": 1.0}.get(label.lower(), to_number(label, "."))
    return label if number is None else number


def _spelling(label: str) -> str:
    return re.sub(r"[\s_]|\.$", "", unicodedata.normalize("NFKC", label).casefold())


def _evident_control(levels: list[str]) -> str:
    # `WT+` is no plain wild type, so only spaces and joining marks are ignored.
    found = [
        level
        for level in levels
        if _value(level) == 0 or (_CONTROLS.fullmatch(plain(level)) and level[-1].isalpha())
    ]
    if len(found) != 1:
        raise ValueError(
            f"it is not clear which group is the control; give --control one of {listed(levels)}"
        )
    return found[0]
