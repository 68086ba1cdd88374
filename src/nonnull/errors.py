"""The errors and warnings that callers may want to catch."""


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
