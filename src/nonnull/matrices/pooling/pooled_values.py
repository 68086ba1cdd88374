"""The values of pooled samples: sums of counts, and means of logs."""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.io.pieces import StoredMatrix, stored_matrix
from nonnull.matrices.pooling.pool_sums import MOSTLY_WHOLE, PoolSums, sum_pools, tally_of
from nonnull.report import cell_messages as say
from nonnull.report.matrix_messages import minus_infinity
from nonnull.results.messages import Message
from nonnull.spelling import option


@dataclass(frozen=True, eq=False)
class PooledValues:
    """They are sums if they `are_counts`. Means `pass_for_counts` if many chance to be whole."""

    values: Floats
    are_counts: bool
    pass_for_counts: bool
    messages: list[Message]


@dataclass(frozen=True, eq=False)
class Pooling:
    """Column j goes into the pool `codes[j]`, or into none if that is -1.

    If the values `are_intensities`, they are no counts however they look, and 0 is missing.
    """

    codes: Integers
    normalise: str
    are_intensities: bool = False

    @property
    def sizes(self) -> Integers:
        return np.bincount(self.codes[self.codes >= 0])

    def sums(self, matrix: StoredMatrix) -> PoolSums:
        as_logs = self.normalise == "log"
        zero_is_missing = as_logs or self.are_intensities
        return sum_pools(matrix, self.codes, zero_is_missing=zero_is_missing, as_logs=as_logs)

    def values(self, found: PoolSums) -> PooledValues:
        tally, sizes, as_logs = found.tally, self.sizes, self.normalise == "log"
        look_like_counts = tally.look_like_counts and not self.are_intensities
        are_counts = self.normalise == "counts" or (self.normalise == "auto" and look_like_counts)
        # A sum would hide them from the check that single samples get.
        if tally.negative and (are_counts or as_logs):
            raise _negative_error(tally.negative, as_logs)
        missing = 0 if found.missing is None else int(found.missing.sum())
        observed = sizes if found.missing is None else sizes - found.missing
        observed = np.where(observed > 0, observed, np.nan)
        if are_counts:
            values = found.sums * (sizes / observed)
            # Sums of estimated counts are seldom whole, and would no longer be known for counts.
            rounded = np.rint(values) if self.normalise == "auto" else values
            is_rounded, values = not np.array_equal(rounded, values, equal_nan=True), rounded
            messages = [say.counts_summed(is_rounded)]
        else:
            values = 2 ** (found.sums / observed) if as_logs else found.sums / observed
            messages = [say.logs_averaged() if as_logs else say.values_averaged()]
        if missing:
            zeros_too = as_logs or self.are_intensities
            messages.append(say.missing_in_pools(missing, zeros_too, are_counts))
        if tally.minus_infinite:
            messages.append(minus_infinity(tally.minus_infinite))
        # With `by`, any of the samples may be judged without the others.
        pass_for_counts = not are_counts and any(
            one.whole > MOSTLY_WHOLE * one.non_zero for one in map(tally_of, values.T)
        )
        return PooledValues(np.ascontiguousarray(values), are_counts, pass_for_counts, messages)


def pool_values(
    values: Floats, codes: Integers, normalise: str, *, are_intensities: bool = False
) -> tuple[Floats, list[Message]]:
    """Column j goes into the pool `codes[j]`, or into none if that is -1."""
    pooling = Pooling(codes, normalise, are_intensities)
    pooled = pooling.values(pooling.sums(stored_matrix(values)))
    return pooled.values, pooled.messages


def _negative_error(count: int, as_logs: bool) -> ValueError:
    if as_logs:
        return ValueError(
            f"{count:,} value(s) are negative, and have no log; if the values are logs, give "
            f"{option('normalise', 'median')}"
        )
    return ValueError(
        f"{count:,} value(s) are negative, but the values are read as counts; correct them or, if "
        f"they are not counts, give {option('normalise', 'none')}"
    )
