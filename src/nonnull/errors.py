"""The errors that callers may want to catch."""


class ModelMismatchError(ValueError):
    """No distribution of effects could plausibly have produced the statistics.

    Under a correct model this happens with probability at most alpha.
    """
