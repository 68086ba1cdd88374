"""The values of pooled samples: sums of counts, and means of logs."""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.results.messages import Message


def pool_values(values: Floats, codes: Integers, normalise: str) -> tuple[Floats, list[Message]]:
    """Column j goes into the pool `codes[j]`, or into none if that is -1."""
    members = (codes[:, None] == np.arange(codes.max() + 1)).astype(float)
    are_counts = normalise == "counts" or (normalise == "auto" and (values % 1 == 0).all())
    return values @ (members if are_counts else members / members.sum(axis=0)), []
