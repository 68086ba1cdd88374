"""Pack trials into batches that survive changes to the sweep.

A batch is named after its content. Batches already on disk are kept, and only the trials that
they lack are packed anew, so a new value in a sweep costs only its own cells.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nonnull.study.fingerprint import code_digest, digest
from nonnull.study.sweep import Cell, Plain

MANIFEST = "datasets.json"
# Work is counted in statistics; one solve costs about as much as drawing and sorting this many.
SOLVE_WORK = 100_000
_BATCH_WORK = 2**27
_MOST_UNITS = 128

UnitKey = tuple[str, int, int]


@dataclass(frozen=True)
class Batch:
    """`units` are runs of one cell's trials; `questions` are the thresholds wanted of them."""

    id: str
    units: list[Plain]
    questions: list[Plain]

    @property
    def largest_n(self) -> int:
        return max(unit["recipe"]["n"] for unit in self.units)

    @property
    def trials(self) -> int:
        return sum(unit["stop"] - unit["start"] for unit in self.units)


def batch_work(trials: int) -> int:
    """Larger studies get longer jobs, which keeps their number in check."""
    return _BATCH_WORK * (16 if trials >= 10_000 else 4 if trials >= 1000 else 1)


def plan_batches(cells: list[Cell], trials: int, seed: int, folder: Path) -> list[Batch]:
    units: dict[UnitKey, Plain] = {}
    questions: dict[UnitKey, dict[str, Plain]] = defaultdict(dict)
    for cell in cells:
        asked = {digest(cell.question): cell.question}
        length = max(1, batch_work(trials) // (cell.recipe["n"] + SOLVE_WORK))
        for start in range(0, trials, length):
            stop = min(start + length, trials)
            unit: Plain = {"cell": cell.id, "recipe": cell.recipe, "start": start, "stop": stop}
            units[_key(unit)] = unit
            questions[_key(unit)] |= asked

    batches = []
    missing = dict(units)

    def adopt(members: list[Plain]) -> None:
        wanted = [_key(unit) for unit in members if missing.pop(_key(unit), None)]
        asked = {name: question for key in wanted for name, question in questions[key].items()}
        if wanted:
            batches.append(Batch(batch_id(members, seed), members, list(asked.values())))

    for members in _on_disk(folder, seed):
        adopt(members)
    # A fixed count for each size means that finished batches never reshuffle the others. That
    # matters on a cluster, where every job plans again while some batches exist and some do not.
    alike: dict[tuple[Any, ...], list[Plain]] = defaultdict(list)
    for key, unit in missing.items():
        work = (unit["stop"] - unit["start"]) * (unit["recipe"]["n"] + SOLVE_WORK)
        count = batch_work(trials) >> math.ceil(math.log2(work))
        alike[min(max(count, 1), _MOST_UNITS), *questions[key]].append(unit)
    for (count, *_), members in alike.items():
        for first in range(0, len(members), count):
            adopt(members[first : first + count])
    return sorted(batches, key=lambda batch: batch.id)


def batch_id(units: list[Plain], seed: int) -> str:
    return digest([[_key(unit) for unit in units], seed, code_digest("simulation")])


def _key(unit: Plain) -> UnitKey:
    return unit["cell"], unit["start"], unit["stop"]


def _on_disk(folder: Path, seed: int) -> Iterator[list[Plain]]:
    for path in sorted(folder.glob(f"*/{MANIFEST}")):
        try:
            units = json.loads(path.read_text(encoding="utf-8"))["units"]
            if batch_id(units, seed) == path.parent.name:
                yield units
        except (OSError, ValueError, KeyError, TypeError):
            continue
