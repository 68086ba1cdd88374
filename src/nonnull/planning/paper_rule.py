"""The paper's rule of thumb for a follow-up."""

import math

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.estimator import lower_bound
from nonnull.bounds.results import whole_count
from nonnull.errors import ModelMismatchError
from nonnull.families import Gaussian
from nonnull.planning.power import FollowUp
from nonnull.planning.sizes import as_equal_groups


def rule_replicates(n: int, fraction: float, effect: float) -> int:
    """To find this fraction, whose effects exceed this many times one replicate's noise."""
    return max(math.floor(math.log(n) * -math.log(fraction) / effect**2), 1)


def paper_counts(
    ordered: Floats, follow_up: FollowUp, replicates: Integers, total: int, alpha: float
) -> Integers | None:
    """The largest KS count that the rule says each design finds. None where it does not apply."""
    family = follow_up.pilot
    if not isinstance(family, Gaussian) or follow_up.relaxed:
        return None
    sign = follow_up.signs[0]
    scores = (ordered - follow_up.null) / family.sigma
    sizes = np.geomspace(0.02, max(np.quantile(np.abs(scores), 0.999), 1), 100)
    try:
        bound = lower_bound(scores, Gaussian(), sign * sizes, alpha, "ks", side=follow_up.side)
    except ModelMismatchError:
        return None
    pilot = as_equal_groups(follow_up.pilot_replicates)
    worth = np.array([as_equal_groups(follow_up.sizes(r)) for r in replicates.tolist()])
    counts = np.zeros(replicates.size, dtype=np.int64)
    for size, fraction in zip(sizes, bound.fraction, strict=True):
        if fraction > 0:
            needed = rule_replicates(total, fraction, size / math.sqrt(pilot))
            counts = np.maximum(counts, (worth >= needed) * whole_count(fraction, total))
    return counts
