"""Simulate matrices whose rows share factors, and run each bound on them."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.matrices.compare import compare
from nonnull.matrices.comparison import Comparison
from nonnull.study.simulation import generator
from nonnull.study.sweep import Plain
from nonnull.tables.estimate import estimate


def effects_in(recipe: Plain) -> Floats:
    """The same in every trial, so that the truth is one count. They go up and down in turn."""
    rows = np.arange(recipe["n"])
    is_changed = rows < round(recipe["zeta"] * recipe["n"])
    return recipe["effect"] * is_changed * (-1.0) ** rows


def draw_matrix(recipe: Plain, seed: int, trial: int) -> tuple[Floats, np.ndarray]:
    """The values, and which samples are treated. Each row's noise has variance 1."""
    rng, n, shared = generator(seed, recipe, trial), recipe["n"], recipe["shared_variance"]
    is_treated = np.repeat([False, True], recipe["replicates"])
    loadings = rng.standard_normal((n, recipe["factors"]))
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    factors = rng.standard_normal((recipe["factors"], is_treated.size))
    own = rng.standard_normal((n, is_treated.size))
    noise = math.sqrt(shared) * loadings @ factors + math.sqrt(1 - shared) * own
    return np.outer(effects_in(recipe), is_treated) + noise, is_treated


def try_matrix(trial: int, *, recipe: Plain, seed: int, alpha: float) -> list[Plain]:
    """A row for each method. All but `compare` see only the p-values of the matrix's t tests."""
    values, is_treated = draw_matrix(recipe, seed, trial)
    groups = np.where(is_treated, "treated", "control")
    found = compare(
        values, groups, control="control", thresholds=[0], alpha=alpha, normalise="none"
    )
    assert isinstance(found, Comparison), "two groups give one contrast"
    p_values = found.features["p_value"].to_numpy()
    from_table = estimate(p_values, family="p", alpha=alpha, rows="correlated")
    assert from_table.count_if_independent is not None, "p-values have no model to reject"
    counts = {
        "compare": found.count,
        "simes": from_table.count,
        "independent": from_table.count_if_independent,
        "holm": found.count_by_holm,
    }
    truth = np.count_nonzero(effects_in(recipe)) / recipe["n"]
    return [
        {"method": method, "alpha": alpha, "threshold": 0.0, "truth": truth}
        | {"trial": trial, "status": "ok", "fraction": count[0] / recipe["n"]}
        for method, count in counts.items()
    ]
