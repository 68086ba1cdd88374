"""The errors and warnings that callers may want to catch."""


class ModelMismatchError(ValueError):
    """No distribution of effects could plausibly have produced the statistics.

    Under a correct model this happens with probability at most alpha.
    """


class ConvergenceWarning(RuntimeWarning):
    """A search stopped short. A certified bound is then still valid, but may be needlessly low."""
