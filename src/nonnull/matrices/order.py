"""Put the samples in an order that their values decide, so that their first order is lost."""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear.design import Design
from nonnull.linear.matrix import Matrix
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.values import Prepared


def in_own_order(experiment: Experiment, prepared: Prepared) -> tuple[Matrix, Integers]:
    """The matrix, and where each of its samples stands in the experiment."""
    values, is_treated = prepared.values, experiment.is_treated
    levels = np.zeros(len(values)) if is_treated.all() else np.nanmean(values, axis=1)
    deviations = np.nan_to_num(values - levels[:, None], copy=False)
    keys = [np.einsum("rs,rs->s", deviations, deviations), deviations.sum(axis=0)]
    keys.append(np.einsum("r,rs->s", levels, deviations))
    blocks = np.zeros(is_treated.size, np.int64)
    if experiment.blocks is not None:
        blocks = np.unique(experiment.blocks, return_inverse=True)[1]
    # Only samples with the same values get as far as their labels.
    order = np.lexsort([blocks, is_treated, *map(_rounded, reversed(keys))])
    intercepts = None if is_treated.all() else blocks[order]
    design = Design(is_treated[order].astype(float), intercepts, experiment.covariates[order])
    names = experiment.features[prepared.used]
    tie_break = np.argsort(np.argsort(names.astype(np.dtypes.StringDType()), kind="stable"))
    is_normalised = prepared.normalisation != "none"
    return Matrix(values.take(order, axis=1), design, tie_break, is_normalised), order


def _rounded(key: Floats) -> Floats:
    """So that the order of a sum decides no tie."""
    return (key / max(float(np.abs(key).max()), 1e-300)).round(9)
