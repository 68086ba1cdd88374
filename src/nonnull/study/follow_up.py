"""The paper's rule of thumb for a follow-up, tried on each simulated pilot."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtri

from nonnull.arrays import Floats
from nonnull.planning.paper_rule import rule_replicates
from nonnull.study.simulation import draw, generator
from nonnull.study.sweep import Cell


def follow_ups(
    cells: list[Cell], estimates: pd.DataFrame, threshold: float, seed: int
) -> tuple[pd.DataFrame, dict[str, Floats]]:
    """A row for each trial, and the z-scores of the first trial's follow-up in each cell."""
    by_id = {cell.id: cell for cell in cells}
    chosen = estimates[(estimates["method"] == "ks") & (estimates["threshold"] == threshold)]
    rows: list[dict[str, object]] = []
    examples: dict[str, Floats] = {}
    for row in chosen.to_dict("records"):
        cell, trial = by_id[row["cell"]], row["trial"]
        n, sigma = cell.recipe["n"], cell.recipe["family"]["sigma"]
        effects, pilot = draw(cell.recipe, seed, trial)
        cutoff = -ndtri(row["alpha"] / n)
        replicates = rejected = math.nan
        if row["fraction"] > 0:
            replicates = rule_replicates(n, row["fraction"], threshold / sigma)
            noise = generator(seed, cell.recipe, trial, "follow-up").standard_normal(n)
            scores = effects * math.sqrt(replicates) / sigma + noise
            rejected = float(np.mean(scores > cutoff))
            if trial == 0:
                examples.setdefault(cell.id, scores)
        rows.append(
            {"cell": cell.id, **cell.values, "alpha": row["alpha"], "trial": trial}
            | {"estimate": row["fraction"], "pilot_rejected": np.mean(pilot / sigma > cutoff)}
            | {"replicates": replicates, "follow_up_rejected": rejected}
        )
    return pd.DataFrame(rows), examples
