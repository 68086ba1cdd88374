"""Features that are present in one of two groups only.

Such a feature has no fold change to count. It is listed if far more features share its pattern than
the other features' absences would lead one to expect.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.models.design import CheckedDesign
from nonnull.matrices.normalising import LARGEST_LOG, LEAST_MEAN_COUNT, Normalised
from nonnull.report import screen_messages as say
from nonnull.report.document import Document
from nonnull.results.messages import Kind, Message
from nonnull.spelling import quoted

# Features are listed if chance would give at most this share of them, and so many this rarely.
_MOST_BY_CHANCE, _LEVEL = 0.2, 0.01
_MOST_NEAR_LIMIT = 0.1
# Counts of 0 are tested like any others, and most studies have a gene or two that is switched off.
_LEAST_NOTABLE_COUNTS = 5
_LEADING = 10
_COLUMNS = {"feature": object, "present_in": object, "samples": np.int64, "by_chance": float}


@dataclass(frozen=True, eq=False)
class Presence:
    """The `table` has a row for each listed `feature`, with the clearest first.

    It is `present_in` so many `samples` of that group. `by_chance` is the probability that those
    would all be of that group, if groups did not matter.
    """

    table: pd.DataFrame
    messages: list[Message]

    def marked_in(self, features: pd.DataFrame) -> pd.DataFrame:
        """With a column for the list, if there is one."""
        if self.table.empty:
            return features
        groups = self.table.set_index("feature")["present_in"]
        return features.assign(present_only_in=features["feature"].map(groups))

    def whole_in(self, features: pd.DataFrame) -> pd.DataFrame:
        """With a row for each of the list that was not tested, for a file that must hold it all."""
        untested = self.table[~self.table["feature"].isin(features["feature"])]
        if untested.empty:
            return features
        lists = {name: False for name in features if features[name].dtype == bool}
        more = self.marked_in(pd.DataFrame({"feature": untested["feature"], **lists}))
        return pd.concat([features.astype({"rank": "Int64"}), more], ignore_index=True)

    def add_to(self, document: Document) -> None:
        if self.table.empty:
            return
        lines = [
            f"Only in {quoted(str(group))}: {listed(map(str, part['feature']), _LEADING)}."
            for group, part in self.table.groupby("present_in", sort=False)
        ]
        is_in_finding = any(message.kind is Kind.CAVEAT for message in self.messages)
        heading, note = "Present in one group only", say.about_the_presence_list()
        document.add(heading, lines, note, only=None if is_in_finding else "verbose")


@dataclass(frozen=True)
class _OneSided:
    """The `rows` that are in most samples of a group, and in none of the other."""

    rows: Integers
    samples: Integers
    by_chance: Floats
    # Each row's share of the number that chance would give.
    expected: Floats
    is_listed: np.ndarray


def find_presence(
    experiment: Experiment, normalised: Normalised, design: CheckedDesign
) -> Presence:
    table = pd.DataFrame({name: np.empty(0, kind) for name, kind in _COLUMNS.items()})
    groups = _two_groups(design)
    if not groups or not _is_absent(experiment.values, normalised.method).any():
        return Presence(table, [])
    amounts = _amounts(experiment, normalised)
    present, parts, messages, expected = ~np.isnan(amounts), [], [], 0.0
    for group, other in (list(groups), list(groups)[::-1]):
        is_candidate = _would_show(amounts, normalised, groups[group], groups[other])
        # A value in a batch that lacks the other group says nothing of the groups.
        is_own = groups[group] & _shares_a_block(design, groups[other])
        compared = present[is_candidate][:, is_own | groups[other]]
        found = _one_sided(compared, is_own[is_own | groups[other]])
        rows, is_listed = np.flatnonzero(is_candidate)[found.rows], found.is_listed
        if is_listed.any():
            part = {"feature": normalised.features[rows], "present_in": group}
            part |= {"samples": found.samples, "by_chance": found.by_chance}
            levels = np.nanmean(amounts[rows], axis=1).astype(np.float32)
            parts.append(pd.DataFrame(part | {"level": levels})[is_listed])
            expected += found.expected[is_listed].sum()
        if unlisted := int((~is_listed).sum()):
            chance = float(found.expected[~is_listed].sum())
            messages.append(
                say.presence_may_be_chance(normalised.rows_are, unlisted, quoted(group), chance)
            )
    if parts:
        keys, rising = ["by_chance", "level", "feature"], [True, False, True]
        parts = [part.sort_values(keys, ascending=rising) for part in parts]
        table = pd.concat(parts, ignore_index=True)[list(_COLUMNS)]
        counts = {quoted(part["present_in"].iloc[0]): len(part) for part in parts}
        line = say.present_in_one_group(normalised.rows_are, counts, expected)
        is_notable = normalised.method != "counts" or len(table) >= _LEAST_NOTABLE_COUNTS
        messages.append(line if is_notable else replace(line, kind=Kind.READ))
    return Presence(table, messages)


def _two_groups(design: CheckedDesign) -> dict[str, np.ndarray]:
    """Their samples, if the contrast has two. What one sample lacks may be its own fault."""
    names = design.effect.treated, design.effect.control
    groups = {name: design.groups == name for name in names if name is not None}
    return groups if len(groups) == 2 and all(one.sum() > 1 for one in groups.values()) else {}


def _shares_a_block(design: CheckedDesign, is_other: np.ndarray) -> np.ndarray:
    blocks = design.terms.blocks
    return np.ones_like(is_other) if blocks is None else np.isin(blocks, blocks[is_other])


def _is_absent(values: Floats, method: str) -> np.ndarray:
    return ~(values > 0) if method in ("counts", "log") else np.isnan(values)


def _amounts(experiment: Experiment, normalised: Normalised) -> Floats:
    """Each feature's raw value, or NaN where it is absent. A gene has its largest row's."""
    values, owners = experiment.values, normalised.owners
    values = np.where(_is_absent(values, normalised.method), np.nan, values)
    if normalised.sizes is None:
        values[owners < 0] = np.nan
        return values
    amounts = np.full((normalised.features.size, values.shape[1]), np.nan)
    np.fmax.at(amounts, owners[owners >= 0], values[owners >= 0])
    return amounts


def _would_show(
    amounts: Floats, normalised: Normalised, is_own: np.ndarray, is_other: np.ndarray
) -> np.ndarray:
    """Whether the other group's samples would have detected each feature, had it not changed."""
    if normalised.method == "counts":
        factors = 2**normalised.offsets
        return _means(amounts / factors) * factors[is_other].mean() >= LEAST_MEAN_COUNT
    are_raw = np.nanmin(amounts, initial=1) > 0 and np.nanmax(amounts, initial=0) >= LARGEST_LOG
    logs = np.log2(amounts) if are_raw else amounts
    own, other = _means(logs[:, is_own]), _means(logs[:, is_other])
    if not (in_both := ~np.isnan(own - other)).any():
        return np.zeros(len(logs), dtype=bool)
    shortfall = max(np.median((own - other)[in_both]), 0)
    # The more gaps the other group has, the more of its low values lie near its limit of detection.
    seen = logs[in_both][:, is_other]
    limit = np.nanquantile(seen, min(np.isnan(seen).mean(), _MOST_NEAR_LIMIT))
    return np.asarray(np.fmax(own - shortfall, other) >= limit)


def _means(values: Floats) -> Floats:
    """NaN for a row with no value."""
    counts = (~np.isnan(values)).sum(axis=1)
    return np.nansum(values, axis=1) / np.where(counts > 0, counts, np.nan)


def _one_sided(present: np.ndarray, is_own: np.ndarray) -> _OneSided:
    """Rows are judged together with those that are present in as many samples."""
    size, samples = int(is_own.sum()), present.sum(axis=1)
    rows = np.flatnonzero(~present[:, ~is_own].any(axis=1) & (samples > max(size / 2, 1)))
    if not rows.size:
        return _OneSided(rows, rows, np.empty(0), np.empty(0), np.empty(0, dtype=bool))
    # A row that is in more samples than the group has cannot be one-sided, so it is a fair guide.
    odds = _log_odds(present[(samples > size) & (samples < is_own.size)])
    k = samples[rows]
    chance = np.exp(_log_sums_of_products(odds[is_own])[k] - _log_sums_of_products(odds)[k])
    found, alike = np.bincount(k)[k], np.bincount(samples)[k]
    # The rows that are spread over both groups show how many would fall in one by chance.
    expected = np.minimum((alike - found + 1) * chance / (1 - chance).clip(1e-300), alike * chance)
    is_rare = bdtrc(found - 1, alike, chance.clip(max=1)) <= _LEVEL
    is_listed = is_rare & (expected <= _MOST_BY_CHANCE * found)
    return _OneSided(rows, k, chance, expected / found, is_listed)


def _log_odds(present: np.ndarray) -> Floats:
    """How much likelier each sample is to have a feature, as a deep one is (Rasch's model).

    Two samples are compared on the rows that just one of them has, whatever those rows' levels.
    """
    has = present.astype(float)
    wins = np.log(has.T @ (1 - has) + 1)
    return np.asarray((wins - wins.T).mean(axis=1))


def _log_sums_of_products(logs: Floats) -> Floats:
    """For each k, the log of the sum of the products of every k of the numbers."""
    sums = np.append(0, np.full(logs.size, -np.inf))
    for log in logs:
        sums[1:] = np.logaddexp(sums[1:], sums[:-1] + log)
    return sums
