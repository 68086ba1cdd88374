"""The real matrices that the matrix benchmarks share, and a plain analysis to judge them by."""

import os
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from packaged_matrices import RECIPES, export
from scipy import optimize, special, stats

ALREADY_LOGS = ("golub", "copd", "hedenfalk", "proteomics_yeast", *RECIPES)
# The constants were chosen on these. The other studies are held out.
TUNED_ON = ("yeast48_clean", "pickrell", "bottomly", "golub", "copd", "leukaemia", "myoblasts")


def shared_folder():
    if not (folder := os.environ.get("NONNULL_SHARED")):
        sys.exit("Set NONNULL_SHARED to the folder that holds data/ and reference/.")
    return Path(folder)


@cache
def read(name):
    """The matrix and its sample sheet."""
    if name in RECIPES:
        return export(name)
    folder = shared_folder() / "data" / "matrices"
    matrix = pd.read_csv(folder / f"{name}.tsv.gz", sep="\t", index_col=0)
    return matrix, pd.read_csv(folder / f"{name}.samples.tsv", sep="\t", index_col="sample")


def log_values(name, samples):
    """As the peers had them: counts are filtered, normalised by median ratios, and logged."""
    values = read(name)[0][samples].to_numpy(float)
    if name in ALREADY_LOGS:
        return values
    return normalised(values[values.mean(axis=1) >= 10])


def normalised(counts):
    logs = np.log(counts[(counts > 0).all(axis=1)])
    factors = np.exp(np.median(logs - logs.mean(axis=1, keepdims=True), axis=0))
    return np.log2((counts + 0.5) / factors)


def trend_test(values, is_treated):
    """Effects, standard errors and df, as limma-trend has them. It shares no code with nonnull."""
    groups = values[:, is_treated], values[:, ~is_treated]
    df = is_treated.size - 2
    variances = sum(group.var(axis=1) * group.shape[1] for group in groups) / df
    variances, df = moderated(variances, df, values.mean(axis=1))
    se = np.sqrt(variances * sum(1 / group.shape[1] for group in groups))
    return groups[0].mean(axis=1) - groups[1].mean(axis=1), se, df


def moderated(variances, df, levels):
    """The rows' variances, drawn towards their trend with the rows' levels, and their new df."""
    logs = np.log(np.maximum(variances, 1e-5 * np.median(variances)))
    logs += np.log(df / 2) - special.digamma(df / 2)
    ranks = stats.rankdata(levels) / len(levels)
    trend = np.polyval(np.polyfit(ranks, logs, 4), ranks)
    excess = max(np.var(logs - trend) - special.polygamma(1, df / 2), 1e-3)
    half = optimize.brentq(lambda x: special.polygamma(1, x) - excess, 1e-3, 1e4)
    prior = np.exp(trend + special.digamma(half) - np.log(half))
    return (2 * half * prior + df * variances) / (2 * half + df), 2 * half + df


@cache
def pool(name):
    """The largest group: its raw and logged values, its batches, and its leading factor."""
    matrix, sheet = read(name)
    sheet = sheet[sheet["group"] == sheet["group"].mode()[0]]
    logs = log_values(name, sheet.index)
    centred = logs - logs.mean(axis=1, keepdims=True)
    loadings = np.linalg.svd(centred, full_matrices=False)[0][:, 0]
    batches = sheet["batch"].to_numpy() if "batch" in sheet else None
    raw = matrix[sheet.index].to_numpy()
    is_kept = raw.any(axis=1) if name in ALREADY_LOGS else raw.mean(axis=1) >= 5
    return raw[is_kept], logs, batches, loadings


@cache
def own_effects(name):
    """The study's estimated effects, for the rows of its pool."""
    matrix, sheet = read(name)
    first, second = (
        sheet.index[sheet["group"] == g] for g in sheet["group"].value_counts().index[:2]
    )
    if sheet["group"].mode()[0] != sheet["group"][first[0]]:
        first, second = second, first
    values = matrix[[*first, *second]].to_numpy(float)
    if name not in ALREADY_LOGS:
        values = normalised(values[values[:, : first.size].mean(axis=1) >= 10])
    return values[:, first.size :].mean(axis=1) - values[:, : first.size].mean(axis=1)


def overstates(result, effects):
    """Whether the count of any set, or in either direction, is too high at any threshold."""
    sizes = np.abs(effects) if result.side == "absolute" else effects
    # If any set's count is too high, so is that of the features which are not beyond the threshold.
    if any(result.within(sizes <= t)[i] for i, t in enumerate(result.thresholds)):
        return True
    if (ways := result.directions) is None:
        return False
    up, down = ((sign * effects > result.thresholds[:, None]).sum(axis=1) for sign in (1, -1))
    return bool((ways["up"] > up).any() or (ways["down"] > down).any())


def split(batches, available, treated, controls, rng):
    """The samples, and which are treated. Each batch gets both groups in proportion."""
    samples = rng.permutation(available)[: treated + controls]
    if batches is not None:
        samples = samples[np.argsort(batches[samples], kind="stable")]
    places = np.arange(treated + controls + 1) * treated // (treated + controls)
    return samples, np.diff(places) > 0
