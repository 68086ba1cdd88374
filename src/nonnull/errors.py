"""The errors and warnings that callers may want to catch."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class ModelMismatchError(ValueError):
    """No distribution of effects could plausibly have produced the statistics.

    Under a correct model this happens with probability at most alpha.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal(scale=0.2, size=1000)
    >>> try:
    ...     nonnull.lower_bound(x, nonnull.Gaussian(sigma=1), thresholds=[0])
    ... except nonnull.ModelMismatchError:
    ...     print("the noise is narrower than was stated")
    the noise is narrower than was stated
    """

    # The particulars, for a caller that can try a weaker model.
    misfit: "Misfit | None" = None


class ConvergenceWarning(RuntimeWarning):
    """A numerical search stopped before it converged.

    A certified bound is then still valid, but may be needlessly low.

    Examples
    --------
    To turn the warning into an error:

    >>> import warnings, nonnull
    >>> with warnings.catch_warnings(action="error", category=nonnull.ConvergenceWarning):
    ...     print(nonnull.lower_bound([1] * 800, nonnull.Binomial(1), [0], method="ks").count)
    [761]
    """


@dataclass(frozen=True)
class Misfit:
    """Where the data leave a model: a `share` of the `values` are at some `place`."""

    family: str
    share: float
    place: str
    cause: str
    remedy: str
    values: str = "statistics"

    @property
    def finding(self) -> str:
        return (
            f"No distribution of effects fits the data under {self.family}: {self.share:.1%} of "
            f"the {self.values} {self.place}. Likely cause: {self.cause}"
        )

    def error(self) -> ModelMismatchError:
        error = ModelMismatchError(f"{self.finding}; {self.remedy}.")
        error.misfit = self
        return error


@contextmanager
def naming_errors(subject: str) -> Iterator[None]:
    """Put the name of the file, or the group, that an error is about in front of it."""
    try:
        yield
    except ValueError as error:
        kind = ModelMismatchError if isinstance(error, ModelMismatchError) else ValueError
        raise kind(f"{subject}: {error}") from None
