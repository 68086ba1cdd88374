"""The study's pages: one for each table, one of the claims, and the index of a run."""

from pathlib import Path

import pandas as pd

from nonnull.io.files import write_text
from nonnull.report import page
from nonnull.study.claims.base import VERDICTS
from nonnull.study.sweep import Plain
from nonnull.study.tables import read_csv

_PAPER = (
    "Brennan, Korlakai Vinayak and Jamieson, Estimating the Number and Effect Sizes of Non-null "
    "Hypotheses (ICML 2020)"
)


def write_table_page(table: pd.DataFrame, path: str) -> None:
    write_text(path, page.page(Path(path).stem, [page.table(table)]))


def claims_page(claims: pd.DataFrame) -> str:
    return page.page(
        "The paper's claims, checked", [page.paragraph(f"{_PAPER}."), *_claims(claims, 2)]
    )


def index_page(
    figures: list[Plain],
    tables: dict[str, str],
    datasets: dict[str, list[str]],
    claims: pd.DataFrame,
) -> str:
    """Each figure has its `name`, `title`, `caption`, `paper` number, `table` and `files`.

    `tables` are paths by name, and `datasets` has each one's files, from the results folder and
    with its report first. The page holds its images and numbers, and links to the files.
    """
    figures = sorted(figures, key=lambda figure: (not figure["paper"], figure["paper"] or 0))
    contents = {_title(figure): f"#{figure['name']}" for figure in figures}
    blocks = [
        page.paragraph(f"The experiments of {_PAPER}, repeated with nonnull."),
        page.links(contents | {"Claims": "#claims"}),
    ]
    for figure in figures:
        files = [Path(file) for file in figure["files"]]
        blocks += [
            page.heading(_title(figure), anchor=figure["name"]),
            _image(files, figure["caption"]),
            page.links({file.name: f"figures/{file.name}" for file in files}),
            _table(figure["table"], tables[figure["table"]]),
        ]
    if others := [name for name in tables if all(name != f["table"] for f in figures)]:
        blocks += [page.heading("Other tables"), *(_table(name, tables[name]) for name in others)]
    if datasets:
        blocks.append(page.heading("Your datasets"))
    for name, (report, *data) in datasets.items():
        blocks.append(page.links({name: report} | {Path(path).name: path for path in data}))
    blocks += [page.heading("The paper's claims", anchor="claims"), *_claims(claims, 3)]
    return page.page("Results", blocks)


def _title(figure: Plain) -> str:
    return f"Figure {figure['paper']}: {figure['title']}" if figure["paper"] else figure["title"]


def _image(files: list[Path], caption: str) -> str:
    """A browser draws no PDF inside a page, so with only that format the link has to do."""
    for file in files:
        if file.suffix != ".pdf":
            return page.figure(page.embedded(file.read_bytes(), file.suffix[1:]), caption, "large")
    return page.paragraph(caption)


def _table(name: str, path: str) -> str:
    table = read_csv(path)
    blocks = [page.links({f"{name}.csv": f"tables/{name}.csv"}), page.table(table)]
    return page.details(f"Table: {name} ({len(table):,} rows)", blocks)


def _claims(claims: pd.DataFrame, level: int) -> list[str]:
    counts = claims["verdict"].value_counts()
    found = [verdict for verdict in VERDICTS if verdict in counts]
    tally = "; ".join(f"{verdict}: {counts[verdict]}" for verdict in found)
    blocks = [
        page.paragraph(
            "Each verdict is computed from this run's tables, by the rule beside it. A claim is "
            "not tested when the run lacks its settings."
        ),
        page.paragraph(f"Of {len(claims)} claims, {tally}.", "answer"),
    ]
    for verdict in found:
        rows = claims.loc[claims["verdict"] == verdict, ["claim", "paper", "ours", "rule"]]
        blocks += [
            page.heading(verdict.capitalize(), level),
            page.table(rows.rename(columns=str.capitalize)),
        ]
    return blocks
