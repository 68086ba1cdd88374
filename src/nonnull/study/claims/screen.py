"""Claims about the Drosophila screen."""

from nonnull.study.claims.base import Finding, Tables, claim, tally, verdict

_SETTINGS = {"sigma": 0.5, "alpha": 0.05}


def _count(tables: Tables, method: str, threshold: float) -> int:
    rows = tables.rows("drosophila", method=method, threshold=threshold, **_SETTINGS)
    return int(rows["count"].iloc[0])


@claim("The screen has 13,071 genes.", "13,071", "equal")
def screen_genes(tables: Tables) -> Finding:
    n = tables.rows("drosophila")["n"].iloc[0]
    return f"{n:,}", verdict(n == 13_071)


@claim("Bonferroni finds 83 genes.", "83", "equal")
def screen_bonferroni(tables: Tables) -> Finding:
    count = _count(tables, "fwer", 0)
    return str(count), verdict(count == 83)


@claim("At least 1,400 genes have a positive effect.", "1,400", "ours is at least that")
def screen_above_zero(tables: Tables) -> Finding:
    count = _count(tables, "ks", 0)
    return f"{count:,}", verdict(count >= 1400)


@claim("At least 190 genes have an effect above 0.5.", "190", "ours is at least that")
def screen_above_half(tables: Tables) -> Finding:
    count = _count(tables, "ks", 0.5)
    return f"{count:,}", verdict(count >= 190)


@claim(
    "The MLE suggests around 2,600 genes with an effect.",
    "2,600",
    "within 15%, above 0 and above 0.25; an atom near 0 can fall on either side of it",
)
def screen_mle(tables: Tables) -> Finding:
    counts = {threshold: _count(tables, "mle", threshold) for threshold in (0, 0.25)}
    ours = ", ".join(f"{count:,} above {threshold}" for threshold, count in counts.items())
    return ours, verdict(*(abs(count / 2600 - 1) <= 0.15 for count in counts.values()))


@claim("23 genes have a statistic above 3.", "23", "equal")
def screen_outliers(tables: Tables) -> Finding:
    count = (tables.rows("statistics")["statistic"] > 3).sum()
    return str(count), verdict(count == 23)


@claim(
    "KS generally counts more genes than Bonferroni, apart from the 23 largest.",
    "generally",
    "KS is the greater at each threshold where either counts more than 23",
)
def screen_beats_fwer(tables: Tables) -> Finding:
    rows = tables.rows("drosophila", method=["ks", "fwer"], **_SETTINGS)
    wide = rows.pivot_table("count", "threshold", "method")
    wide = wide[wide.max(axis=1) > 23]
    return tally(wide["ks"] > wide["fwer"], "thresholds")
