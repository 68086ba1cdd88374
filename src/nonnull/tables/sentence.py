"""A finding in one sentence, which claims what is proved and no more."""

import numpy as np

from nonnull import __version__
from nonnull.bounds.results import whole_count
from nonnull.bounds.sides import SIDES
from nonnull.report.wording import SIDE_WORDS, confidence, percent
from nonnull.tables.counting import Counted
from nonnull.tables.dataset import Dataset
from nonnull.tables.models import PValues, Question


class Sentence:
    """`headlines` are the indices of the thresholds that it speaks of."""

    def __init__(self, counted: Counted, question: Question, dataset: Dataset) -> None:
        self._counted, self._question, self._dataset = counted, question, dataset
        self._n = dataset.model.n
        self._counts = whole_count(counted.lower, self._n)
        self.headlines = self._choose_headlines()

    def text(self) -> str:
        dataset, question = self._dataset, self._question
        if dataset.doubt:
            return f"No finding can be quoted, because {dataset.doubt}."
        claims = ", and ".join(map(self._claim, self.headlines))
        opening = f"With {confidence(question.alpha)} confidence, {claims}"
        if self._counts[self.headlines[0]] == 0 and self._counted.upper is None:
            opening = (
                f"At {confidence(question.alpha)} confidence, the data do not show that any of the "
                f"{self._n:,} effects is {self._beyond(self.headlines[0])}, which is no proof that "
                "none is"
            )
        if not isinstance(dataset.model, PValues):
            opening += f", where an effect is {dataset.model.unit}"
        method = "Simes" if dataset.rows == "correlated" else question.method
        scope = "" if question.simultaneous else " for a threshold chosen in advance"
        return (
            f"{opening} (nonnull {__version__}, {method} bound{scope}, assuming "
            f"{dataset.rows_in_words} and {dataset.model_in_words})."
        ) + "".join(f" {caveat}" for caveat in self.caveats())

    def caveats(self) -> list[str]:
        """They belong to the finding, so that the number is not quoted without them."""
        notes, doubt = self._dataset.notes, self._doubt_on_tails()
        caveats = list(notes.caveats)
        is_small = (self._counts > 0) & (self._counts <= self._n / 100)
        if doubt and is_small[self.headlines[0]]:
            caveats.append(f"Do not rely on so small a count yet: {doubt}")
        elif doubt and is_small.any():
            # The errors are too small at every size, not only at 0.
            caveats.append(f"Do not rely on a count of under 1% yet: {doubt}")
        if notes.approximate:
            caveats.append(notes.approximate)
        return caveats

    def caveat_on_lists(self) -> str | None:
        """However large the whole count is, a few false rows can be all of a set's."""
        doubt = self._doubt_on_tails()
        return doubt and f"Do not rely on a small count in a set or a short top list yet: {doubt}"

    def _doubt_on_tails(self) -> str | None:
        tool = self._dataset.format
        if tool.extra_df is None or not self._dataset.has_light_tails:
            return None
        column = " on the fold changes" if isinstance(self._dataset.model, PValues) else ""
        return (
            f"{tool.name}'s smallest p-values are often too small, and give one with no real "
            f"effect. Confirm it{column} with --df, set to the number of samples plus "
            f"{tool.extra_df - 2}."
        )

    def _choose_headlines(self) -> list[int]:
        """The mildest threshold from 0 outwards and, if the guarantee covers two, a further one."""
        upper, simultaneous = self._counted.upper, self._question.simultaneous
        outwards = SIDES[self._question.side].sign * self._counted.thresholds
        order = np.unique(outwards, return_index=True)[1].tolist()
        first, *later = [i for i in order if outwards[i] >= 0] or order
        later = [i for i in later if self._counts[i] > 0 and simultaneous]
        if upper is not None and simultaneous:
            later = later or [i for i in order if upper[i] < 0.5 and i != first][:1]
        return [first, *later[len(later) // 2 :][:1]]

    def _beyond(self, index: int) -> str:
        if isinstance(self._dataset.model, PValues):
            ways = {"above": "above 0", "below": "below 0"} if self._dataset.model.signed else {}
            return ways.get(self._question.side, "non-null")
        return f"{SIDE_WORDS[self._question.side]} {self._counted.thresholds[index]:g}"

    def _claim(self, index: int) -> str:
        least, upper = int(self._counts[index]), self._counted.upper
        is_listed = bool(self._counted.of_these_rows[index])
        if upper is None:
            return self._amount(index, is_listed, least=least)
        most = int(-whole_count(-upper, self._n)[index])
        if is_listed and self._dataset.rows == "independent":
            ends = self._amount(index, True, least=least), self._amount(index, False, most=most)
            return ", while ".join(ends)
        return self._amount(index, is_listed, least, most)

    def _amount(
        self, index: int, is_listed: bool, least: int | None = None, most: int | None = None
    ) -> str:
        """Of the table's own effects if `is_listed`, and otherwise of the population's."""
        n, beyond = self._n, self._beyond(index)
        counts = [f"{count:,}" for count in (least, most) if count is not None]
        shares = [percent(c / n, up) for c, up in ((least, False), (most, True)) if c is not None]
        word = "at least" if most is None else "at most" if least is None else "between"
        count = f"{word} {' and '.join(counts)} of the {n:,}"
        if is_listed:
            return f"{count} effects ({' to '.join(shares)}) are {beyond}"
        source = "that the rows are drawn from " if index == self.headlines[0] else ""
        return (
            f"{word} {' and '.join(shares)} of the effects in the population {source}are {beyond} "
            f"(in expectation, {count})"
        )
