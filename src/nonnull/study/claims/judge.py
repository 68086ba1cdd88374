"""Judge every claim."""

import pandas as pd

from nonnull.study.claims import experiments, mathematics, screen  # noqa: F401  (they register)
from nonnull.study.claims.base import CLAIMS, Tables


def judge(tables: Tables) -> pd.DataFrame:
    return pd.DataFrame(claim.judge(tables) for claim in CLAIMS)
