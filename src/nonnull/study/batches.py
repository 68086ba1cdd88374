"""Pack trials, and methods, into jobs that survive changes to the sweep.

Batches that a run has started are kept, and only the trials that they lack are packed anew, so a
new value in a sweep costs only its own cells. Likewise, a new method costs only itself.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nonnull.baselines import MODULES as BASELINE_MODULES
from nonnull.io.files import write_text
from nonnull.study.sweep import Cell, Plain, digest

# Work is counted in statistics; one solve costs about as much as drawing and sorting this many.
SOLVE_WORK = 100_000
_BATCH_WORK = 2**28
_MOST_UNITS = 128
_UNITS_FILE = "units.json"
PLANS_A_JOB, MATRICES_A_JOB = 250, 500

UnitKey = tuple[str, int, int]


@dataclass(frozen=True)
class Batch:
    """`units` are runs of one cell's trials. `questions` hold thresholds and an alpha, by name."""

    folder: Path
    units: list[Plain]
    questions: dict[str, Plain]

    @property
    def largest_n(self) -> int:
        return max(unit["recipe"]["n"] for unit in self.units)

    @property
    def trials(self) -> int:
        return sum(unit["stop"] - unit["start"] for unit in self.units)

    def keep(self) -> None:
        """Make later plans, and those of a cluster's jobs, pack these trials the same way."""
        if not (self.folder / _UNITS_FILE).exists():
            write_text(self.folder / _UNITS_FILE, json.dumps(self.units))

    def method_groups(self, question: str, methods: list[str]) -> list[str]:
        """The groups, such as "ks+sharp", whose files hold these methods between them.

        A group shares one draw of the data. Where drawing is cheap the baselines are apart, so
        that an edit to the solver does not rerun them.
        """
        groups, missing = [], set(methods)
        for path in sorted((self.folder / question).glob("[!.]*.csv")):
            if missing & set(path.stem.split("+")):
                groups.append(path.stem)
                missing -= set(path.stem.split("+"))
        apart = set(BASELINE_MODULES) if self.largest_n < SOLVE_WORK else set()
        new = missing & apart, missing - apart
        return sorted(groups + ["+".join(sorted(group)) for group in new if group])


def batch_work(trials: int) -> int:
    """Larger studies get longer jobs, which keeps their number in check."""
    return _BATCH_WORK * (16 if trials >= 10_000 else 4 if trials >= 1000 else 1)


def plan_batches(
    cells: list[Cell], trials: int, alphas: list[float], folder: Path
) -> dict[str, Batch]:
    """By name, which is that of the batch's folder within `folder`."""
    units: dict[UnitKey, Plain] = {}
    questions: dict[UnitKey, dict[str, Plain]] = defaultdict(dict)
    for cell in cells:
        asked = [cell.question | {"alpha": alpha} for alpha in alphas]
        named = {digest(question): question for question in asked}
        length = max(1, batch_work(trials) // (cell.recipe["n"] + SOLVE_WORK))
        for start in range(0, trials, length):
            stop = min(start + length, trials)
            unit: Plain = {"cell": cell.id, "recipe": cell.recipe, "start": start, "stop": stop}
            units[_key(unit)] = unit
            questions[_key(unit)] |= named

    batches = {}
    missing = dict(units)

    def adopt(members: list[Plain]) -> None:
        wanted = [_key(unit) for unit in members if missing.pop(_key(unit), None)]
        asked = {name: question for key in wanted for name, question in questions[key].items()}
        if wanted:
            batches[_name(members)] = Batch(folder / _name(members), members, asked)

    for members in _kept(folder):
        adopt(members)
    # A fixed count for each size means that keeping some batches never reshuffles the others.
    alike: dict[tuple[Any, ...], list[Plain]] = defaultdict(list)
    for key, unit in missing.items():
        work = (unit["stop"] - unit["start"]) * (unit["recipe"]["n"] + SOLVE_WORK)
        count = batch_work(trials) >> math.ceil(math.log2(work))
        alike[min(max(count, 1), _MOST_UNITS), *questions[key]].append(unit)
    for (count, *_), members in alike.items():
        for first in range(0, len(members), count):
            adopt(members[first : first + count])
    return dict(sorted(batches.items()))


def trial_runs(cells: list[Cell], trials: int, usual_length: int) -> dict[str, Plain]:
    """Runs of one cell's trials, by name, for the sections whose trials are slow."""
    length = usual_length * (10 if trials >= 5000 else 1)
    return {
        f"{digest([cell.id, cell.values])}-{start}": {
            "recipe": cell.recipe,
            "labels": {"cell": cell.id} | cell.values,
            "start": start,
            "stop": min(start + length, trials),
        }
        for cell in cells
        for start in range(0, trials, length)
    }


def _name(units: list[Plain]) -> str:
    return digest([_key(unit) for unit in units])


def _key(unit: Plain) -> UnitKey:
    return unit["cell"], unit["start"], unit["stop"]


def _kept(folder: Path) -> Iterator[list[Plain]]:
    for path in sorted(folder.glob(f"*/{_UNITS_FILE}")):
        try:
            units = json.loads(path.read_text(encoding="utf-8"))
            if _name(units) == path.parent.name:
                yield units
        except (OSError, ValueError, KeyError, TypeError):
            continue
