"""Run a batch of trials.

A dataset is stored as its recipe and a checksum. Drawing it again is quicker than reading it,
needs no disk, and the checksum proves that every method saw the same numbers.
"""

from functools import partial
from typing import Any

from nonnull.study.jobs import parallel_map
from nonnull.study.methods import run_method
from nonnull.study.simulation import checksum, draw, family_of, trials_of
from nonnull.study.sweep import Plain, digest, thresholds_of

ESTIMATE_COLUMNS = ("cell", "trial", "method", "alpha", "threshold", "status", "fraction")
Row = tuple[Any, ...]


def estimate(
    manifest: Plain,
    methods: list[str],
    question: Plain,
    ashr_components: str | None = None,
    threads: int = 1,
) -> list[Row]:
    """One row of `ESTIMATE_COLUMNS` for each trial, method and threshold."""
    run = partial(_run_trial, manifest["seed"], methods, question, ashr_components)
    checksums, rows = zip(*parallel_map(run, trials_of(manifest["units"]), threads), strict=True)
    if digest(checksums) != manifest["checksum"]:
        raise RuntimeError(
            "This job drew other data than the job that generated the batch. Give every node the "
            "same NumPy and SciPy, then run again with --forcerun generate."
        )
    return [row for part in rows for row in part]


def _run_trial(
    seed: int, methods: list[str], question: Plain, ashr: str | None, unit: Plain, trial: int
) -> tuple[str, list[Row]]:
    recipe, alpha = unit["recipe"], question["alpha"]
    x = draw(recipe, seed, trial)[1]
    drawn = checksum(x)
    # Every method begins by sorting, unless that has been done.
    x.sort()
    family, thresholds = family_of(recipe), thresholds_of(question, recipe)
    rows = []
    for method in methods:
        status, fractions = run_method(method, x, family, thresholds, alpha, ashr)
        rows += [
            (unit["cell"], trial, method, alpha, threshold, status, fraction)
            for threshold, fraction in zip(thresholds, fractions, strict=True)
        ]
    return drawn, rows
