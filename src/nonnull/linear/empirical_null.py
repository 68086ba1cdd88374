"""How much more widely the control rows' statistics spread than their noise explains."""

import math

import numpy as np

from nonnull.linear.matrix import Matrix
from nonnull.linear.scores import kernel, null_mean_of_kernel

# Of the kernel of a standard normal statistic.
_KERNEL_SD = 0.365
# So many standard errors of the kernel's mean are put down to chance.
_BY_CHANCE = 2


def widening_by_controls(matrix: Matrix) -> float:
    """For standard errors: over 1 if fewer controls lie near their centre than noise would put.

    A sum of scores adds up departures that are too small to see in any one row. Unchanged rows
    have those that the controls have, and thousands of them would pass for hundreds of effects.
    """
    if matrix.controls is None:
        return 1.0
    values = matrix.controls.values
    controls = type(matrix)(values, matrix.design, np.arange(len(values)))
    if not controls.is_tested.any():
        return 1.0
    if matrix.design.is_joint:
        t = controls.t_from_peak()
    else:
        t = controls.t(controls.fit.effect - matrix.centre.likely)[None]
    near = kernel(np.linalg.norm(t[:, controls.is_tested], axis=0))
    most = near.mean() + _BY_CHANCE * _KERNEL_SD / math.sqrt(near.size)
    return max(null_mean_of_kernel(controls.family, len(t)) / float(most), 1.0)
