"""Check an estimator's arguments, and fill in those that were left out."""

from numpy.typing import ArrayLike

from nonnull.arrays import Floats, check_choice, check_probability, finite_vector, sorted_statistics
from nonnull.bounds.thresholds import default_thresholds
from nonnull.families import Family, Gaussian, StudentT

STANDARD_NORMAL = Gaussian()


def is_relaxed(family: Family, noise: str) -> bool:
    """Whether the noise is only at most as stated, where t statistics may say so too."""
    check_choice(noise, "noise", ("exact", "at_most"))
    if noise == "at_most" and not isinstance(family, Gaussian | StudentT):
        raise ValueError("noise 'at_most' needs the Gaussian family or StudentT; leave it out")
    return noise == "at_most"


def widest_sigma(family: Family, noise: str, solver: str = "highs") -> float | None:
    """Sigma if it is only an upper limit on the noise, and None if the family is exact."""
    check_choice(noise, "noise", ("exact", "at_most"))
    if noise == "exact":
        return None
    if not isinstance(family, Gaussian) or solver != "highs":
        raise ValueError("noise 'at_most' needs the Gaussian family and the solver 'highs'")
    return family.sigma


def checked_inputs(
    x: ArrayLike, family: Family, thresholds: ArrayLike | None, alpha: float, side: str = "above"
) -> tuple[Floats, Floats]:
    """The sorted statistics and the thresholds, or a ValueError that names what is wrong."""
    if not isinstance(family, Family):
        raise ValueError(
            f"family must be an instance such as nonnull.Gaussian(sigma=1), got {family!r}"
        )
    check_probability(alpha, "alpha")
    ordered = sorted_statistics(x)
    family.check_statistics(ordered)
    if thresholds is None:
        return ordered, default_thresholds(ordered, family, side)
    return ordered, finite_vector(thresholds, "thresholds")
