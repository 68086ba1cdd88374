"""The sizes of an experiment's groups, and what they are worth."""

from collections.abc import Sequence

from nonnull.results.plans import larger_group

# One group's, or each group's.
Sizes = int | Sequence[int]


def group_sizes(replicates: int, groups: int, ratio: float) -> tuple[int, ...]:
    """The second group, if there is one, has `ratio` times as many, rounded up."""
    return (replicates, larger_group(replicates, ratio))[:groups]


def as_equal_groups(sizes: Sizes) -> float:
    """The size of equal groups that give the same standard error: 2 / (1 / n1 + 1 / n2)."""
    each = _each(sizes)
    return 2 * each[0] * each[-1] / (each[0] + each[-1])


def residual_df(sizes: Sizes) -> int:
    return sum(size - 1 for size in _each(sizes))


def _each(sizes: Sizes) -> Sequence[int]:
    return sizes if isinstance(sizes, Sequence) else (sizes,)
