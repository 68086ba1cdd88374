"""What every script in `scripts/` shares: its arguments, and reading and writing tables."""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from nonnull.files import write_text, written_whole
from nonnull.study.sweep import Plain

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Job:
    task: Plain
    inputs: list[Path]
    outputs: list[Path]
    threads: int


def this_job() -> Job:
    parser = argparse.ArgumentParser()
    parser.add_argument("--task", type=json.loads, required=True)
    parser.add_argument("--inputs", type=Path, nargs="*", default=[])
    parser.add_argument("--outputs", type=Path, nargs="+", required=True)
    parser.add_argument("--threads", type=int, default=1)
    job = Job(**vars(parser.parse_args()))
    # Stamps only tell the workflow when to run a job.
    inputs = [path for path in job.inputs if path.suffix != ".stamp"]
    return Job(job.task, inputs, job.outputs, job.threads)


def read_csv(path: Path) -> "pd.DataFrame":
    import pandas as pd

    return pd.read_csv(
        path,
        dtype={"cell": str, "case": str},
        float_precision="round_trip",
        keep_default_na=False,
        na_values=[""],
    )


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    with written_whole(path) as partial:
        table.to_csv(partial, index=False, float_format="%.12g")


def write_table(table: "pd.DataFrame", csv: Path, html: Path) -> None:
    """The table for programs, and a page of it for people."""
    from nonnull.report import page

    write_csv(table, csv)
    write_text(html, page.page(csv.stem, [page.table(table)]))
