"""Signs that a table breaks the assumptions, in plain words."""

import math

import numpy as np
from scipy.special import ndtri

from nonnull.arrays import Floats
from nonnull.evidence import Estimates, Evidence, PValues
from nonnull.evidence.bulk import bulk_of, stated_sigma
from nonnull.tables.columns import with_role
from nonnull.tables.notes import Notes
from nonnull.tables.recognise import Reading, producer_of
from nonnull.tables.rows import Tally, Values
from nonnull.tables.table import Table

_FEWEST_ROWS = 10


def cautions(
    table: Table, reading: Reading, values: Values, tally: Tally, evidence: Evidence, notes: Notes
) -> None:
    warn = notes.warnings.append
    if sign := _sign_of_filtering(evidence, None if reading.odds_ratios else values.get("value")):
        notes.doubt = "the table looks filtered for significance"
        warn(
            f"The table looks filtered for significance: {sign}. Chance results that passed a "
            "filter are counted as real, so the bound is too high. Use the full table."
        )
    if tally.invalid:
        more = "; and more" if tally.invalid > len(tally.first_invalid) else ""
        warn(
            f"{tally.invalid:,} invalid row(s) were left out: "
            f"{'; '.join(tally.first_invalid)}{more}."
        )
    if tally.repeats and "frequency" not in values:
        warn(
            f"Repeated identifiers: {tally.repeats:,} row(s) repeat an earlier one's, in column "
            f"{tally.identifier}. Rows that share data are not independent, which can inflate the "
            "bound. Keep one row for each."
        )
    if producer_of(table) == "GWAS":
        warn(
            "Nearby variants are correlated (linkage disequilibrium), and the guarantee needs "
            "independent rows: prune them first, without regard to p. Signs depend on the coded "
            "allele, so --side absolute is usually the question."
        )
    if isinstance(evidence, Estimates) and _is_shrunken(evidence, values):
        warn(
            "The least precise rows vary much less than their standard errors say, as shrunken "
            "estimates and very low counts do. Shrinking pulls effects towards 0, so sizes are "
            "understated and an upper bound is not to be trusted. Use unshrunken estimates."
        )
    unused = set(with_role(table, "frequency")) - set(reading.columns.values())
    if unused and "frequency" not in values and reading.family in ("poisson", "binomial"):
        label = table.label(min(unused))
        warn(f"Each row counts once. If column {label} is its frequency, give --frequency {label}.")
    if evidence.has_noise_scale:
        _bulk_cautions(evidence, notes)


def _sign_of_filtering(evidence: Evidence, estimates: Floats | None) -> str | None:
    """A gap around the null, with the values crowding against its edge."""
    x = evidence.shown
    if x.size < _FEWEST_ROWS:
        return None
    if isinstance(evidence, PValues):
        scores = -ndtri(np.maximum(np.quantile(x, [1, 0.9]), 1e-300) / 2)
        crowded = scores[0] > 1.25 and scores[1] < scores[0] + 1
        return f"no p-value is above {x.max():.2g}" if crowded else None
    if not evidence.has_noise_scale:
        return None
    least, tenth = np.quantile(np.abs(x), [0, 0.1]) / stated_sigma(evidence.family)
    if 1.25 < least < 8 and tenth < least + min(1, 5 / math.log(x.size) / 1.2):
        return f"no statistic is within {least:.2g} noise widths of 0"
    if x.size >= 50 and (x.min() >= 0 or x.max() <= 0) and tenth < 0.4:
        return "the statistics start at 0 and have one sign, as chi-square and F ones also do"
    if isinstance(evidence, Estimates) and estimates is not None and x.size >= 50:
        least, tenth = np.quantile(np.abs(estimates), [0, 0.1])
        if estimates.min() < 0 < estimates.max() and tenth < 1.2 * least:
            return f"no estimate is within {least:.2g} of 0"
    return None


def _is_shrunken(evidence: Estimates, values: Values) -> bool:
    if "se" not in values or "frequency" in values or evidence.n < 200:
        return False
    imprecise = values["se"] >= np.quantile(values["se"], 0.8)
    ratio = bulk_of(evidence.shown[imprecise], evidence.family).ratio
    return ratio < 0.8 - 3 / math.sqrt(imprecise.sum())


def _bulk_cautions(evidence: Evidence, notes: Notes) -> None:
    bulk, chance = bulk_of(evidence.shown, evidence.family), 4 / math.sqrt(evidence.n)
    notes.bulk = bulk
    if bulk.ratio > 1.02 + chance:
        notes.warnings.append(
            f"The bulk is {bulk.ratio:.3g} times as wide as the stated noise. That is either many "
            "small effects or wider noise, and the data cannot say which. Wider noise inflates the "
            "bound: see how it moves with sigma, and try --sigma auto."
        )
    if abs(bulk.centre) > (0.15 + chance) * max(bulk.stated, bulk.width):
        notes.warnings.append(
            f"The bulk is centred at {bulk.centre:.3g}, not at 0. A bias that all rows share is "
            "counted as real effects; check the normalisation."
        )
