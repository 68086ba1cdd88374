"""Read and write the study's tables."""

import pandas as pd

from nonnull.io.files import written_whole


def read_csv(path: str) -> pd.DataFrame:
    return pd.read_csv(
        path,
        dtype={"cell": str, "case": str},
        float_precision="round_trip",
        keep_default_na=False,
        na_values=[""],
    )


def read_parts(paths: list[str]) -> pd.DataFrame:
    return pd.concat(map(read_csv, paths), ignore_index=True)


def write_csv(table: pd.DataFrame, path: str) -> None:
    with written_whole(path) as partial:
        table.to_csv(partial, index=False, float_format="%.12g")
