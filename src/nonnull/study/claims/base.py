"""What a claim is, and the ways of reaching a verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

FAILS, IN_PART, HOLDS, NOT_TESTED = VERDICTS = ("fails", "holds in part", "holds", "not tested")

Finding = tuple[str, str]


class NotInThisRun(Exception):
    """The tables lack the settings that a claim is about."""


@dataclass(frozen=True)
class Tables:
    frames: dict[str, pd.DataFrame]
    seed: int

    def rows(self, name: str, **settings: Any) -> pd.DataFrame:
        """The rows of a table at these settings. A list allows any of its values."""
        frame = self.frames.get(name)
        if frame is None:
            raise NotInThisRun(f"this run has no {name} table")
        for column, wanted in settings.items():
            values = np.atleast_1d(wanted).tolist()
            if column not in frame or not set(values) <= set(frame[column]):
                raise NotInThisRun(f"{name} was not run with {column} = {wanted}")
            frame = frame[frame[column].isin(values)]
        return frame


@dataclass(frozen=True)
class Claim:
    """`check` returns what was found, in words, and the verdict."""

    name: str
    text: str
    paper: str
    rule: str
    check: Callable[[Tables], Finding]

    def judge(self, tables: Tables) -> dict[str, str]:
        try:
            ours, verdict = self.check(tables)
        except NotInThisRun as reason:
            ours, verdict = str(reason), NOT_TESTED
        found = {"id": self.name, "claim": self.text, "paper": self.paper, "ours": ours}
        return found | {"verdict": verdict, "rule": self.rule}


CLAIMS: list[Claim] = []


def claim(text: str, paper: str, rule: str) -> Callable[[Callable[[Tables], Finding]], Claim]:
    def register(check: Callable[[Tables], Finding]) -> Claim:
        CLAIMS.append(Claim(check.__name__, text, paper, rule, check))
        return CLAIMS[-1]

    return register


def verdict(*parts: Any) -> str:
    """Holds if every part does, and fails if fewer than half do."""
    if all(parts):
        return HOLDS
    return IN_PART if 2 * sum(map(bool, parts)) >= len(parts) else FAILS


def tally(outcomes: Iterable[Any], unit: str) -> Finding:
    parts = list(outcomes)
    if not parts:
        raise NotInThisRun("this run has too few settings to compare")
    return f"true in {sum(map(bool, parts)):,} of {len(parts):,} {unit}", verdict(*parts)


def along(frame: pd.DataFrame, column: str, value: str) -> list[np.ndarray]:
    """For each combination of the other settings, the values in order of one setting."""
    others = [c for c in frame.columns[1 : list(frame.columns).index("truth")] if c != column]
    series = frame.sort_values(column).groupby(others, dropna=False)[value]
    return [values.to_numpy() for _, values in series if len(values) > 1]
