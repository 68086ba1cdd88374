"""Bounds on sets of features and on top lists, by the features' names."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from nonnull.arrays import Integers, frozen
from nonnull.bounds.sets import PERCENT_TRUE, SetBounds
from nonnull.features.names import Lookup
from nonnull.io.gene_sets import read_gene_sets
from nonnull.results.counts import Counts, ListCounts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Features = str | int | Iterable[Any]
Sets = str | os.PathLike[str] | Mapping[Any, Features]
# Sets times thresholds.
MOST_COUNTS = 5_000_000
# Of a top list's features, a record names this many.
_LEADING = 20
_MOST_CURVES = 5


class Names(Protocol):
    """An array of `str` objects or of whole numbers, or something that gives its elements."""

    def __len__(self) -> int: ...

    def __getitem__(self, positions: Integers, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class TopFeatures:
    """A top list, and a lower bound on its true discoveries.

    Attributes
    ----------
    features : numpy.ndarray
        Their names, strongest first.
    true : int
        At least so many of them have effects beyond the threshold.
    threshold : float
        The size of effect that the list is about.
    """

    features: np.ndarray
    true: int
    threshold: float


class Lists:
    """`names` are those of all the input's rows, in its order, whether they were used or not.

    Row i of the `bounds` is row `used[i]` of the input. Rows without names have 0, 1, 2...
    The `totals` are the counts among all rows, at the same thresholds.
    """

    def __init__(self, bounds: SetBounds, totals: Counts, names: Names, used: Integers) -> None:
        self._bounds, self._totals, self._names, self._used = bounds, totals, names, used

    def within(self, features: Features) -> Integers:
        """At least so many of the features are beyond each threshold."""
        rows = self._row_at[self._positions(features)]
        return self._bounds.within(rows[rows >= 0])

    def top_list(self, threshold: float | None = None) -> TopFeatures:
        top = self._bounds.top_list(self._index_of(threshold))
        return TopFeatures(frozen(self._named(top.rows)), top.true, top.threshold)

    def features(self, evidence: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """The used rows in the input's order: name, `evidence`, and a column for each top list.

        The `evidence` has columns in the order of the bounds' rows.
        """
        everything = np.arange(self._bounds.n)
        columns = {"feature": self._named(everything), **evidence}
        for index in self._totals.outwards:
            top = self._bounds.top_list(index)
            columns[f"in_top_list_{top.threshold:.12g}"] = np.isin(everything, top.rows)
        return pd.DataFrame(columns).iloc[np.argsort(self._used)].reset_index(drop=True)

    def sets(self, sets: Sets) -> pd.DataFrame:
        """A row for each set and threshold. `size` counts its names, and `tested` its used rows."""
        members, thresholds = members_of(sets), self._bounds.thresholds
        if len(members) * thresholds.size > MOST_COUNTS:
            raise ValueError(
                f"{len(members):,} sets at {thresholds.size:,} thresholds are over the limit of "
                f"{MOST_COUNTS:,} counts; give fewer of either"
            )
        try:
            sizes, owners, positions = self._lookup.find(list(members.values()))
        except ValueError as error:
            raise type(error)(f"in the sets, {error}") from None
        rows = self._row_at[positions]
        owners, rows = owners[rows >= 0], rows[rows >= 0]
        tested = np.bincount(owners, minlength=len(members))
        counts = self._bounds.within_each(owners, rows, len(members))
        of_set = {"set": np.array(list(members), dtype=object), "size": sizes, "tested": tested}
        return pd.DataFrame(
            {name: np.repeat(column, thresholds.size) for name, column in of_set.items()}
            | {"threshold": np.tile(thresholds, len(members)), "count": counts.ravel()}
            | {"fraction": (counts / np.maximum(tested, 1)[:, None]).ravel()}
        )

    def counts(self, sets: pd.DataFrame | None) -> ListCounts:
        """`sets` is the table from that method. All counts follow the thresholds' order."""
        width = self._bounds.thresholds.size
        tops = [self._bounds.top_list(index) for index in range(width)]
        top_lists = [
            {"threshold": top.threshold, "length": top.rows.size, "true": top.true}
            | {"leading": self._named(top.rows[:_LEADING]).tolist()}
            for top in tops
        ]
        if sets is None:
            return ListCounts(top_lists, None)
        firsts = sets[["set", "size", "tested"]].iloc[::width].to_dict("records")
        counts = sets["count"].to_numpy().reshape(-1, width).tolist()
        each: list[Any] = [
            first | {"count": count} for first, count in zip(firsts, counts, strict=True)
        ]
        return ListCounts(top_lists, each)

    def plot(self, ax: "Axes | None" = None, *, has_sizes: bool = True) -> "Axes":
        """True effects against the length of the top list, at a few of the thresholds."""
        from nonnull.report.plots.lists import Curve, plot_top_lists

        bounds, order = self._bounds, self._totals.from_zero
        shown = [i for i in order if bounds.rankings[i].true_in_top().any()] or order[:1]
        curves = []
        for part in np.array_split(shown, min(len(shown), _MOST_CURVES)):
            top, ranking = bounds.top_list(part[0]), bounds.rankings[part[0]]
            curves.append(Curve(top.threshold, ranking.true_in_top(), top.rows.size))
        return plot_top_lists(curves, bounds.side if has_sizes else None, PERCENT_TRUE, ax)

    @cached_property
    def _all_names(self) -> np.ndarray:
        return np.asarray(self._names[np.arange(len(self._names))])

    @cached_property
    def _lookup(self) -> Lookup:
        return Lookup(self._all_names)

    @cached_property
    def _row_at(self) -> Integers:
        """For each of the input's rows, its row in the bounds, or -1."""
        rows = np.full(len(self._names), -1)
        rows[self._used] = np.arange(self._used.size)
        return rows

    def _named(self, rows: Integers) -> np.ndarray:
        return np.asarray(self._names[self._used[rows]])

    def _index_of(self, threshold: float | None) -> int:
        if threshold is None:
            return self._totals.mildest
        thresholds = self._bounds.thresholds
        nearest = int(np.abs(thresholds - threshold).argmin())
        if not np.isclose(thresholds[nearest], threshold, rtol=1e-9, atol=0):
            listed = ", ".join(f"{t:.12g}" for t in thresholds[:20])
            raise ValueError(
                f"threshold must be one of the result's ({listed}), got {threshold!r}; "
                "for another, put it among the thresholds and run again"
            )
        return nearest

    def _positions(self, features: Features) -> Integers:
        """In the input."""
        members = _as_list(features)
        if not members or not set(map(type, members)) <= {bool, np.bool_}:
            return self._lookup.find([members])[2]
        labels = features.index if isinstance(features, pd.Series) else None
        # A mask that carries names may be in any order.
        is_named = labels is not None and labels.inferred_type == "string"
        if labels is not None and is_named and labels.tolist() != self._all_names.tolist():
            return self._lookup.find([labels[members].tolist()])[2]
        if len(members) != len(self._names):
            raise ValueError(
                f"a mask needs a value for each of the input's {len(self._names):,} rows, used or "
                f"not, but this has {len(members):,}; give the features' names instead"
            )
        return np.flatnonzero(members)


def members_of(sets: Sets) -> dict[str, list[Any]]:
    """From a GMT file or a mapping. Call it before long work, so that a bad file stops that."""
    if isinstance(sets, str | os.PathLike):
        return read_gene_sets(sets)
    if not isinstance(sets, Mapping) or not sets:
        raise ValueError(
            "sets must be the path of a GMT file, or a mapping from at least one set's name to its "
            f"members; got {'an empty one' if isinstance(sets, Mapping) else type(sets).__name__}"
        )
    members = {str(name): _as_list(features) for name, features in sets.items()}
    if len(members) < len(sets):
        raise ValueError("two sets have names that are the same as text; rename one")
    return members


def _as_list(features: Features) -> list[Any]:
    if isinstance(features, str | int | np.integer):
        return [features]
    if not isinstance(features, Iterable) or getattr(features, "ndim", 1) != 1:
        raise ValueError(
            "features must be a flat collection of names or positions, or a mask; got "
            + type(features).__name__
        )
    return features.tolist() if hasattr(features, "tolist") else list(features)
