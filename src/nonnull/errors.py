"""The errors and warnings that callers may want to catch."""

from collections.abc import Iterator
from contextlib import contextmanager


class ModelMismatchError(ValueError):
    """No distribution of effects could plausibly have produced the statistics.

    Under a correct model this happens with probability at most alpha.

    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal(scale=0.2, size=1000)
    >>> try:
    ...     nonnull.lower_bound(x, nonnull.Gaussian(sigma=1), thresholds=[0])
    ... except nonnull.ModelMismatchError:
    ...     print("the noise is narrower than was stated")
    the noise is narrower than was stated
    """


class ConvergenceWarning(RuntimeWarning):
    """A search stopped short. A certified bound is then still valid, but may be needlessly low.

    To stop at one:

    >>> import warnings, nonnull
    >>> with warnings.catch_warnings(action="error", category=nonnull.ConvergenceWarning):
    ...     print(nonnull.lower_bound([1] * 800, nonnull.Binomial(1), [0], method="ks").count)
    [761]
    """


@contextmanager
def naming_errors(subject: str) -> Iterator[None]:
    """Put the name of the file, or the group, that an error is about in front of it."""
    try:
        yield
    except ValueError as error:
        kind = ValueError if isinstance(error, UnicodeError) else type(error)
        raise kind(f"{subject}: {error}") from None
