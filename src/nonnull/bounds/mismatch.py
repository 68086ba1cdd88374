"""Say in plain words where the data leave the model."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from nonnull.arrays import Floats
from nonnull.errors import Misfit
from nonnull.families import Family, Gaussian
from nonnull.families.base import describe
from nonnull.families.mixtures import Mixture, mixture_cdf
from nonnull.solver.base import Infeasible
from nonnull.spelling import option


@contextmanager
def explaining_mismatch(ordered: Floats, family: Family) -> Iterator[None]:
    """Turn the solver's finding that nothing fits into an error that a user can act on."""
    try:
        yield
    except Infeasible as error:
        raise _misfit(ordered, family, error.closest).error() from None


def _misfit(ordered: Floats, family: Family, closest: Mixture) -> Misfit:
    """Find the range in which the statistics most outnumber what the closest fit allows."""
    n = ordered.size
    values = np.unique(ordered[np.linspace(0, n - 1, min(n, 400)).astype(int)])
    cdf = mixture_cdf(family, closest.effects, closest.weights)
    before, through = (ordered.searchsorted(values, side) / n for side in ("left", "right"))
    observed = through - before[:, None]
    fitted = cdf(values) - cdf(family.just_below(values))[:, None]
    surplus = np.where(values >= values[:, None], observed - fitted, -np.inf)
    start, end = np.unravel_index(surplus.argmax(), surplus.shape)
    place = (
        f"equal {values[start]:.4g}"
        if start == end
        else f"lie between {values[start]:.4g} and {values[end]:.4g}"
    )
    ties = through - before
    if not family.discrete and ties.max() > max(surplus.max() / 2, 1.5 / n):
        cause = (
            f"{ties.max():.1%} of them are exactly {values[ties.argmax()]:.4g}, so they were "
            "probably rounded, clipped or filled in"
        )
        remedy = "use the raw values"
    elif isinstance(family, Gaussian):
        cause = (
            f"the noise is probably narrower than sigma={family.sigma:g}, at least in some rows "
            "(low counts and shrunken estimates do this)"
        )
        weaker = option("noise", "at_most")
        remedy = f"check sigma, or assume only that the noise is at most sigma: {weaker}"
    else:
        cause = "the statistics vary less than this family allows, or were filtered"
        remedy = "check the family and its parameters"
    place += f", where the closest fit has {max(fitted[start, end], 0):.1%}"
    return Misfit(describe(family), observed[start, end], place, cause, remedy)
