"""Claims about the simulations."""

import numpy as np
import pandas as pd

from nonnull.families import Binomial, Poisson
from nonnull.study.claims.base import (
    Finding,
    NotInThisRun,
    Tables,
    along,
    claim,
    tally,
    verdict,
)

_RIVALS = ["fwer", "fdp", "meinshausen_rice", "ashr_lower_bound"]
_PILOT = {"zeta": 0.15, "sigma": 1, "alpha": 0.05}
_IN_RANGE = "our trials' range, allowing for rounding, reaches each 'at least' and holds the rest"


def _overestimates(rows: pd.DataFrame) -> tuple[int, int]:
    return round((rows["overestimate_rate"] * rows["trials"]).sum()), rows["trials"].sum()


@claim(
    "The estimate never exceeds the truth in the consistency experiment.",
    "never",
    "no trial exceeds it; in part if the rate is at most alpha, which is all that is proved",
)
def consistency_never_exceeds(tables: Tables) -> Finding:
    rows = tables.rows("consistency", method="ks")
    over, trials = _overestimates(rows)
    return f"{over:,} of {trials:,} trials do", verdict(
        not over, over <= rows["alpha"].min() * trials
    )


@claim("The estimate improves with n.", "yes", "the median at the largest n is the greatest")
def consistency_improves(tables: Tables) -> Finding:
    curves = along(tables.rows("consistency", method="ks"), "n", "median")
    return tally((curve[-1] == curve.max() > curve[0] for curve in curves), "curves")


@claim("Estimates are lower for small effects.", "yes", "the smallest effect has the least median")
def consistency_small_effects(tables: Tables) -> Finding:
    curves = along(tables.rows("consistency", method="ks"), "effect", "median")
    return tally((curve[0] == curve.min() for curve in curves), "values of n")


@claim(
    "The estimate varies less as n grows.",
    "yes",
    "the 5th to 95th percentile range is at most half its widest by the largest n",
)
def consistency_narrows(tables: Tables) -> Finding:
    rows = tables.rows("consistency", method="ks").eval("spread = p95 - p05")
    return tally((c[-1] <= c.max() / 2 for c in along(rows, "n", "spread")), "curves")  # type: ignore[arg-type]


@claim(
    "The consistency figure shows bootstrapped 90% intervals.",
    "bootstrap; the notebooks take the 5th and 95th percentiles of the trials",
    "the two kinds of interval are within 25% of the same width",
)
def intervals_are_bootstrapped(tables: Tables) -> Finding:
    rows = tables.rows("consistency", method="ks").query("median_high > median_low")
    if rows.empty:
        raise NotInThisRun("no interval has any width")
    ratio = ((rows["p95"] - rows["p05"]) / (rows["median_high"] - rows["median_low"])).median()
    return f"the percentiles are {ratio:.1f} times as wide as the bootstrap", verdict(ratio < 1.25)


@claim(
    "The chance of finding half of the effects rises with their size and their fraction.",
    "yes",
    "along every row and column of the heat map, the second half's mean is at least the first's",
)
def heat_map_rises(tables: Tables) -> Finding:
    rows = tables.rows("heat_map", method="ks")
    lines = [
        line for c in ("effect", "zeta") if c in rows for line in along(rows, c, "above_half_rate")
    ]
    halves = (np.array_split(line, 2) for line in lines)
    return tally((late.mean() >= early.mean() for early, late in halves), "rows and columns")


@claim(
    "The heat map has a sharp transition.",
    "sharp",
    "at most a fifth of its cells have a share strictly between 0.1 and 0.9",
)
def heat_map_is_sharp(tables: Tables) -> Finding:
    shares = tables.rows("heat_map", method="ks")["above_half_rate"]
    between = shares.between(0.1, 0.9, inclusive="neither")
    return f"{between.sum()} of {len(shares)} cells are between", verdict(between.mean() <= 0.2)


@claim(
    "The MLE and ashr plug-ins both overestimate.",
    "yes",
    "each exceeds the truth in more than alpha of its trials",
)
def plug_ins_overestimate(tables: Tables) -> Finding:
    rows = {name: tables.rows("baselines", method=name) for name in ("mle", "ashr_plugin")}
    rates = {name: part["overestimate_rate"].mean() for name, part in rows.items()}
    ours = ", ".join(f"{name} in {rate:.0%}" for name, rate in rates.items())
    return f"{ours} of estimates", verdict(*(rates[n] > rows[n]["alpha"].max() for n in rows))


@claim(
    "Of the estimators that do not overestimate, KS comes closest to the truth.",
    "closest",
    "its median is at least that of every rival that overestimates in at most alpha of the "
    "cell's trials; cells where all are 0 are left out",
)
def ks_is_closest(tables: Tables) -> Finding:
    rows = tables.rows("baselines", method=["ks", *_RIVALS])
    cautious = rows[(rows["overestimate_rate"] <= rows["alpha"]) | (rows["method"] == "ks")]
    medians = cautious.pivot_table("median", ["cell", "alpha", "threshold"], "method")
    medians = medians[medians.max(axis=1) > 0]
    best = medians["ks"] >= medians.max(axis=1)
    ours, result = tally(best, "cells")
    winners = medians[~best].idxmax(axis=1).value_counts().items()
    return ours + "".join(f"; {name} is closer in {count}" for name, count in winners), result


@claim(
    "KS keeps improving as n grows, whereas the baselines do not.",
    "only KS improves",
    "from the least n to the greatest, KS gains a tenth of the truth on average, and no rival does",
)
def only_ks_improves(tables: Tables) -> Finding:
    gains = {}
    for method in ["ks", *_RIVALS]:
        rows = tables.rows("baselines", method=method)
        curves = along(rows.assign(share=rows["median"] / rows["truth"]), "n", "share")
        if not curves:
            raise NotInThisRun("baselines was run at one n only")
        gains[method] = np.mean([curve[-1] - curve[0] for curve in curves])
    ours = ", ".join(f"{method} {gain:+.0%}" for method, gain in gains.items())
    rivals = max(gains[method] for method in _RIVALS)
    return f"gain as a share of the truth: {ours}", verdict(gains["ks"] >= 0.1, rivals < 0.1)


@claim(
    "The published program keeps the guarantee at n = 10^6, zeta 0.1, effect 2.",
    "at most 5%; its stored runs exceed the truth in 20 of 20 trials on 500 grid points, and 13 of "
    "20 on 1,100, because the grid misses the threshold",
    "the verdict is on the estimator, solved without a grid: at most alpha of trials exceed",
)
def guarantee_at_large_n(tables: Tables) -> Finding:
    rows = tables.rows(
        "baselines", method="ks", n=10**6, zeta=0.1, effect=2, threshold=0, alpha=0.05
    )
    over, trials = _overestimates(rows)
    return f"{over} of {trials} trials exceed the truth", verdict(over <= 0.05 * trials)


@claim(
    "On Poisson and binomial counts KS is closer to the truth than Bonferroni, and not above it.",
    "yes, on the appendix's mixtures (the notebooks use others)",
    "at each threshold where either median is positive, Bonferroni <= KS <= truth",
)
def ks_beats_fwer_on_counts(tables: Tables) -> Finding:
    rows = tables.rows("poisson_binomial", method=["ks", "fwer"])
    wide = rows.pivot_table(
        "median", ["cell", "alpha", "threshold", "truth"], "method"
    ).reset_index()
    wide = wide[wide[["ks", "fwer"]].max(axis=1) > 0]
    return tally(wide["ks"].between(wide["fwer"], wide["truth"]), "thresholds")


@claim(
    "On the binomial counts Bonferroni identifies nothing, yet KS detects effects.",
    "P(X = 20) = 9e-7 exceeds 5e-7; the published tail leaves out x, and would reject every 20",
    "Bonferroni's 95th percentile is 0 above p = 0.5, and KS's 5th is positive",
)
def binomial_needs_counting(tables: Tables) -> Finding:
    settings = {"family": "binomial", "family_trials": 20, "n": 10**5, "threshold": 0.5}
    fwer = tables.rows("poisson_binomial", method="fwer", **settings)["p95"].max()
    ks = tables.rows("poisson_binomial", method="ks", **settings)["p05"].min()
    tail = float(Binomial(20).p_value(np.array(20.0), 0.5))
    ours = f"P(X >= 20) = {tail:.2g}; Bonferroni {fwer:.2g}, KS at least {ks:.3f}"
    return ours, verdict(fwer == 0, ks > 0)


@claim(
    "The Poisson figure's FWER curve counts what Bonferroni identifies.",
    "the published code takes the lower tail of the Poisson distribution",
    "both tails give the same count above the null rate",
)
def poisson_tail(tables: Tables) -> Finding:
    n = 10**5
    row = tables.rows("poisson_binomial", method="fwer", family="poisson", n=n, threshold=1).iloc[0]
    smallest = float(Poisson().cdf(np.array(0.0), np.array(1.0)))
    ours = f"the upper tail finds {row['median'] * n:,.0f}; the lower is never below {smallest:.2f}"
    return ours, verdict((row["median"] > 0) == (smallest < row["alpha"] / n))


def _pilot_numbers(tables: Tables, name: str, n: int) -> Finding:
    follow_ups = tables.rows(f"{name}_follow_up", n=n, **_PILOT)
    parts, words = [], []

    def compare(label: str, paper: float, rounding: float, ours: pd.Series, form: str) -> None:
        # The paper gives its two bounds as "at least".
        low = -np.inf if label.startswith("above") else ours.min() - rounding
        parts.append(low <= paper <= ours.max() + rounding)
        words.append(f"{ours.median():{form}} {label}" + ("" if parts[-1] else " (differs)"))

    compare("rejected", 0.003, 0.0005, follow_ups["pilot_rejected"], ".2%")
    for threshold, paper in ((1, 0.09), (2, 0.04)):
        row = tables.rows(name, method="ks", threshold=threshold, n=n, **_PILOT).iloc[0]
        compare(
            f"above {threshold}", paper, 0.005, row[["p05", "median", "p95"]].astype(float), ".1%"
        )
    compare("replicates", 8, 0, follow_ups["replicates"].fillna(0), ".0f")
    compare("then rejected", 0.14, 0.005, follow_ups["follow_up_rejected"].fillna(0), ".1%")
    return ", ".join(words), verdict(*parts)


_PILOT_NUMBERS = "0.3% rejected, at least 9% above 1 and 4% above 2, 8 replicates, 14% rejected"


@claim("The pilot figure's numbers, at the notebook's n = 10^5.", _PILOT_NUMBERS, _IN_RANGE)
def pilot_numbers(tables: Tables) -> Finding:
    return _pilot_numbers(tables, "pilot", 10**5)


@claim("The pilot figure's numbers, at its caption's n = 10^4.", _PILOT_NUMBERS, _IN_RANGE)
def pilot_numbers_as_captioned(tables: Tables) -> Finding:
    return _pilot_numbers(tables, "pilot_as_captioned", 10**4)


@claim(
    "In the pilot, KS counts more effects than Bonferroni at each threshold.",
    "at each threshold",
    "KS's median is the greater wherever either is positive",
)
def pilot_beats_fwer(tables: Tables) -> Finding:
    rows = tables.rows("pilot", method=["ks", "fwer"])
    wide = rows.pivot_table("median", ["cell", "alpha", "threshold"], "method")
    wide = wide[wide.max(axis=1) > 0]
    return tally(wide["ks"] > wide["fwer"], "thresholds")
