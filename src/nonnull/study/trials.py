"""Run a batch of trials.

A dataset is stored as its recipe and a checksum. Drawing it again is quicker than reading it,
needs no disk, and the checksum proves that every method saw the same numbers.
"""

from collections.abc import Callable
from typing import Any

from joblib import Parallel, delayed

from nonnull.study.fingerprint import digest
from nonnull.study.methods import run_method
from nonnull.study.simulation import checksum, draw, family_of
from nonnull.study.sweep import Plain, thresholds_of

ESTIMATE_COLUMNS = ("cell", "trial", "method", "alpha", "threshold", "status", "fraction")


def generate(units: list[Plain], seed: int, threads: int) -> Plain:
    """The batch's manifest."""
    checksums = _each_trial(_trial_checksum, units, threads, seed)
    return {"seed": seed, "units": units, "checksums": [digest(sums) for sums in checksums]}


def estimate(manifest: Plain, task: Plain, threads: int) -> list[tuple[Any, ...]]:
    """One row of `ESTIMATE_COLUMNS` for each trial and threshold."""
    results = _each_trial(_trial_rows, manifest["units"], threads, manifest["seed"], task)
    if [digest([found for found, _ in unit]) for unit in results] != manifest["checksums"]:
        raise RuntimeError(
            "This job drew other data than the job that generated the batch. Give every node the "
            "same NumPy and SciPy, then run again with --forcerun generate."
        )
    return [row for unit in results for _, rows in unit for row in rows]


def _each_trial(
    function: Callable[..., Any], units: list[Plain], threads: int, *arguments: Any
) -> list[list[Any]]:
    spans = [range(unit["start"], unit["stop"]) for unit in units]
    results = iter(
        Parallel(n_jobs=threads)(
            delayed(function)(unit, trial, *arguments)
            for unit, span in zip(units, spans, strict=True)
            for trial in span
        )
    )
    return [[next(results) for _ in span] for span in spans]


def _trial_checksum(unit: Plain, trial: int, seed: int) -> str:
    return checksum(draw(unit["recipe"], seed, trial)[1])


def _trial_rows(unit: Plain, trial: int, seed: int, task: Plain) -> tuple[str, list[Any]]:
    recipe = unit["recipe"]
    x = draw(recipe, seed, trial)[1]
    thresholds = thresholds_of(task["question"], recipe)
    status, fractions = run_method(x, family_of(recipe), thresholds, task)
    return checksum(x), [
        (unit["cell"], trial, task["method"], task["alpha"], threshold, status, fraction)
        for threshold, fraction in zip(thresholds, fractions.tolist(), strict=True)
    ]
