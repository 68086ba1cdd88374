"""What the answers of `estimate` and `compare` have in common."""

import os
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import pandas as pd

from nonnull.arrays import Integers
from nonnull.features.sets import Features, Lists, TopFeatures
from nonnull.io.files import check_output, write_text
from nonnull.report.document import Document

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Reported(ABC):
    """An answer that can be shown as a table, a record, a figure and a page."""

    # The files that it was read from, which no output may replace.
    _inputs: tuple[str, ...]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the counts as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each `threshold`, with its `fraction` and `count`. For groups there is a
            `group` column too, and counts that are withheld are missing.
        """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the whole answer in plain values.

        Returns
        -------
        dict
            What the command prints with `--format json`.
        """

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the counts that `finding` speaks of.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """

    @abstractmethod
    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        """Lay the answer out for the command and the page. This method is not public.

        Parameters
        ----------
        full : bool, default True
            If False, only what the short text shows is worked out.
        top_lists : bool, default False
            Whether the short text shows the top lists.

        Returns
        -------
        Document
            The text and the page.
        """

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the answer as one HTML page that needs no network.

        Parameters
        ----------
        path : str or path-like
            Where to write it. An input of the answer is refused.
        """
        check_output(path, self._inputs)
        write_text(path, self.document().html())


class Listed(ABC):
    """An answer whose confidence also covers every set of features."""

    @property
    @abstractmethod
    def _lists(self) -> Lists: ...

    def within(self, features: Features) -> Integers:
        """Bound the true discoveries in a set of features, even one chosen from the results.

        For a result table, the rows must have been taken to be correlated.

        Parameters
        ----------
        features : iterable
            Their names; their positions from 0, if the rows have no names; or a mask over all of
            the input's rows. Those that are not in the input, or were not used, count for nothing.

        Returns
        -------
        ndarray of int
            At least so many of them are beyond each threshold.
        """
        return self._lists.within(features)

    def top_list(self, threshold: float | None = None) -> TopFeatures:
        """Find the longest top list whose true discovery proportion is at least 90%.

        Parameters
        ----------
        threshold : float, optional
            One of the answer's thresholds. The default is the mildest.

        Returns
        -------
        TopFeatures
            The `features`, strongest first, of which at least `true` are beyond the `threshold`.
        """
        return self._lists.top_list(threshold)
