"""Gather an experiment's estimates into tidy tables."""

import math

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from nonnull.arrays import Floats
from nonnull.study.simulation import generator, true_fraction
from nonnull.study.sweep import Cell, Plain, thresholds_of

_KEY = ["cell", "method", "alpha", "threshold"]


def wanted_rows(experiment: Plain, cells: list[Cell]) -> pd.DataFrame:
    """The settings and the truth for each row of the summary."""
    asked = [
        (
            cell,
            {t: true_fraction(cell.recipe, t) for t in thresholds_of(cell.question, cell.recipe)},
        )
        for cell in cells
    ]
    rows = pd.DataFrame(
        {"cell": cell.id, "method": method, "alpha": alpha, "threshold": threshold, "truth": truth}
        | cell.values
        for cell, truths in asked
        for alpha in experiment["alpha"]
        for method in experiment["methods"]
        for threshold, truth in truths.items()
    )
    settings = dict.fromkeys(key for cell in cells for key in cell.values)
    return rows[["cell", *settings, *_KEY[1:], "truth"]]


def gather(rows: pd.DataFrame, estimates: pd.DataFrame, trials: int) -> pd.DataFrame:
    """Every trial of every wanted row, in their order. Batches may hold more than is wanted."""
    kept = estimates[estimates["trial"] < trials].drop_duplicates([*_KEY, "trial"])
    gathered = rows[_KEY].merge(kept.sort_values("trial"), how="left", on=_KEY)
    if len(gathered) != len(rows) * trials or gathered["fraction"].isna().any():
        raise RuntimeError("Some estimates are missing. Delete the work folder and run again.")
    return gathered


def summarise(
    rows: pd.DataFrame, gathered: pd.DataFrame, bootstrap: Plain, seed: int
) -> pd.DataFrame:
    """A trial that ends in a mismatch claims nothing, so it counts as an estimate of 0."""
    fractions = gathered["fraction"].to_numpy().reshape(len(rows), -1)
    status = gathered["status"].to_numpy().reshape(fractions.shape)
    trials, truth = fractions.shape[1], rows["truth"].to_numpy()[:, None]
    over = fractions > truth + 1e-12
    curve = [rows[key] for key in ("case", "cell", "method", "alpha") if key in rows]
    failures = pd.DataFrame(over).groupby(curve).transform("any").to_numpy().sum(axis=1)
    low, high = median_interval(fractions, generator(seed, "bootstrap"), **bootstrap)
    rate_low, rate_high = binomial_interval(failures, trials)
    return rows.assign(
        trials=trials,
        mismatches=(status == "mismatch").sum(axis=1),
        unconverged=(status == "unconverged").sum(axis=1),
        median=np.median(fractions, axis=1),
        median_low=low,
        median_high=high,
        p05=np.quantile(fractions, 0.05, axis=1),
        p95=np.quantile(fractions, 0.95, axis=1),
        above_half_rate=(fractions > truth / 2).mean(axis=1),
        overestimate_rate=over.mean(axis=1),
        any_overestimate_rate=failures / trials,
        any_overestimate_low=rate_low,
        any_overestimate_high=rate_high,
    )


def summarise_labelled(
    estimates: pd.DataFrame, bootstrap: Plain, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary and the trials, from estimates that each carry their settings and truth."""
    outcomes = ["trial", "status", "fraction"]
    rows = estimates.drop(columns=outcomes).drop_duplicates(ignore_index=True)
    gathered = gather(rows, estimates[[*_KEY, *outcomes]], estimates["trial"].nunique())
    return summarise(rows, gathered, bootstrap, seed), gathered


def median_interval(
    samples: Floats, rng: np.random.Generator, resamples: int, level: float
) -> tuple[Floats, Floats]:
    """The percentile bootstrap interval of each row's median.

    A resample's median depends only on its two middle ranks, so only those are drawn.
    """
    size = samples.shape[1]
    middle = (size + 1) // 2
    lower = rng.beta(middle, size - middle + 1, resamples)
    upper = lower if size % 2 else lower + (1 - lower) * rng.beta(1, size - middle, resamples)
    ranks = np.minimum(np.stack([lower, upper]) * size, size - 1).astype(int)
    tails = [(1 - level) / 2, (1 + level) / 2]
    ends = np.array([np.quantile(np.sort(row)[ranks].mean(axis=0), tails) for row in samples])
    return ends[:, 0], ends[:, 1]


def binomial_interval(events: np.ndarray | int, trials: int) -> tuple[Floats, Floats]:
    """The 95% interval of Clopper and Pearson."""
    low = betaincinv(np.maximum(events, 1), trials - events + 1, 0.025)
    high = betaincinv(events + 1, np.maximum(trials - events, 1), 0.975)
    return np.where(events == 0, 0.0, low), np.where(events == trials, 1.0, high)


def slopes(table: pd.DataFrame) -> dict[str, float]:
    """For each task of the theory table, the slope of log n against log effect, up to 1."""
    found = {}
    for task, rows in table.groupby("task"):
        small = np.log(rows.loc[rows["effect"] <= 1, ["effect", "simulated_n"]].to_numpy())
        found[str(task)] = (
            np.polyfit(small[:, 0], small[:, 1], 1)[0] if len(small) > 1 else math.nan
        )
    return found
