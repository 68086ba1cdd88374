"""The memory and time that a job needs, from its size. `benchmarks/resources.py` checks them."""

import math
from dataclasses import dataclass

from nonnull.study.batches import Batch
from nonnull.study.experiments import ChosenExperiment
from nonnull.study.sweep import Plain

_BYTES_A_STATISTIC = 100
_SECONDS_A_STATISTIC = 2e-7
_SECONDS_A_SOLVE = 0.03
_SECONDS_A_MATRIX, _SECONDS_A_FEATURE = 0.2, 2e-4
_RELABELLING_MEGABYTES = 200
# Cluster nodes can be slower, and their file systems far slower, than the machine measured.
_TIME_MARGIN = 3


@dataclass(frozen=True)
class Needs:
    megabytes: float
    seconds: float

    def __add__(self, other: "Needs") -> "Needs":
        return Needs(self.megabytes + other.megabytes, self.seconds + other.seconds)

    def mem_mb(self, attempt: int, threads: int) -> int:
        return math.ceil(self.megabytes * threads * 2 ** (attempt - 1))

    def minutes(self, attempt: int) -> int:
        return math.ceil(_TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)


# Python, the libraries, and Snakemake itself, which a cluster job also runs.
LIGHT = Needs(600, 60)


def data_needs(recipe: Plain) -> Needs:
    """To draw one dataset and write it as text."""
    return Needs(LIGHT.megabytes + recipe["n"] * _BYTES_A_STATISTIC / 1e6, 1 + recipe["n"] * 3e-6)


def table_needs(estimates: int) -> Needs:
    return Needs(estimates * 600 / 1e6, LIGHT.seconds + estimates * 2e-5)


def summary_needs(experiment: ChosenExperiment) -> Needs:
    settings = experiment.settings
    rows = experiment.threshold_count * len(settings["methods"]) * len(settings["alpha"])
    return table_needs(rows * settings["trials"]) + data_needs(experiment.largest_recipe)


def follow_up_needs(experiment: ChosenExperiment) -> Needs:
    seconds = sum(data_needs(cell.recipe).seconds for cell in experiment.cells)
    return summary_needs(experiment) + Needs(0, experiment.settings["trials"] * seconds)


def solve_needs(count: int) -> Needs:
    """For this many problems of up to a second each."""
    return LIGHT + Needs(0, count)


def batch_needs(batch: Batch, question: Plain, methods: int) -> Needs:
    asked = [*question.get("thresholds", []), *question.get("relative_thresholds", [])]
    thresholds = methods * len(asked)
    statistics = sum(u["recipe"]["n"] * (u["stop"] - u["start"]) for u in batch.units)
    seconds = (1 + thresholds) * statistics * _SECONDS_A_STATISTIC
    seconds += thresholds * batch.trials * _SECONDS_A_SOLVE
    rows = table_needs(batch.trials * thresholds).megabytes
    return LIGHT + Needs(rows + batch.largest_n * _BYTES_A_STATISTIC / 1e6, seconds)


def plan_needs(recipe: Plain, designs: int) -> Needs:
    """To plan this many designs, and run their follow-ups."""
    seconds = designs * (_SECONDS_A_SOLVE + recipe["n"] * _SECONDS_A_STATISTIC)
    return data_needs(recipe) + Needs(0, LIGHT.seconds + seconds)


def matrix_needs(recipe: Plain, trials: int) -> Needs:
    """To draw this many matrices, one at a time, and relabel each."""
    values = recipe["n"] * (2 * recipe["replicates"] + recipe["factors"])
    seconds = trials * (_SECONDS_A_MATRIX + recipe["n"] * _SECONDS_A_FEATURE + values * 1e-6)
    return LIGHT + Needs(_RELABELLING_MEGABYTES + values * 50 / 1e6, seconds)


def matrix_file_needs(size: int) -> Needs:
    """A count takes about 3 bytes in a file, and several copies of 8 in memory."""
    return file_needs(3 * size) + Needs(_RELABELLING_MEGABYTES, size * 3e-6)


def file_needs(size: int) -> Needs:
    """To answer from a user's table of this many bytes, which may be compressed."""
    return LIGHT + Needs(min(size * 10 / 1e6, 6000), size * 3e-7)
