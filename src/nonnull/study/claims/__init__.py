"""The paper's claims, each with a verdict computed from the study's tables."""

import pandas as pd

from nonnull.report import page
from nonnull.study.claims import experiments, mathematics, screen  # noqa: F401  (they register)
from nonnull.study.claims.base import CLAIMS, VERDICTS, Tables


def judge(tables: Tables) -> pd.DataFrame:
    return pd.DataFrame(claim.judge(tables) for claim in CLAIMS)


def claims_page(claims: pd.DataFrame) -> str:
    counts = claims["verdict"].value_counts()
    tally = "; ".join(f"{verdict}: {counts[verdict]}" for verdict in VERDICTS if verdict in counts)
    blocks = [
        page.paragraph(
            "Brennan, Korlakai Vinayak and Jamieson, Estimating the Number and Effect Sizes of "
            "Non-null Hypotheses (ICML 2020). Each verdict is computed from this run's tables, by "
            "the rule beside it. A claim is not tested when the run lacks its settings."
        ),
        page.paragraph(f"Of {len(claims)} claims, {tally}.", "answer"),
    ]
    columns = ["claim", "paper", "ours", "rule"]
    for verdict in VERDICTS:
        if verdict in counts:
            rows = claims.loc[claims["verdict"] == verdict, columns].rename(columns=str.capitalize)
            blocks += [page.heading(verdict.capitalize()), page.table(rows)]
    return page.page("The paper's claims, checked", blocks)
