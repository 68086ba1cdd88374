"""Simulated data to try the commands on."""

import shlex
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.cli.arguments import refuse_for_a_matrix
from nonnull.cli.output import Output
from nonnull.formats.options import TableOptions
from nonnull.io.files import destination
from nonnull.tables.estimate import pose
from nonnull.tables.result import Estimate


def demo(options: dict[str, Any], output: Output) -> None:
    if "matrix" in options:
        _matrix_demo(options.pop("matrix"), options, output)
    else:
        _table_demo(options, output)


def _table_demo(options: dict[str, Any], output: Output) -> None:
    n, share, effect = 10_000, 0.1, 2
    rng = np.random.default_rng(1)
    scores = rng.normal(effect * (np.arange(n) < share * n))
    table = pd.DataFrame({"gene": [f"gene{i + 1}" for i in range(n)], "z": scores.round(5)})
    path = options.pop("save", None)
    files = {} if path is None else {path: table.to_csv(index=False, lineterminator="\n")}
    _check_new("--save", files, output)
    result = pose(table, TableOptions(), **options)
    assert isinstance(result, Estimate)
    document = output.document_of(result)
    named = result.shown.dataset.model.bonferroni(np.zeros(1), "above", 0.05, False)[0]
    document.title = "How many effects are in a simulated screen"
    document.footer = []
    document.add(
        "These data are simulated",
        f"{share * n:,.0f} of the {n:,} effects are {effect}, and the "
        f"rest are 0. Bonferroni's test finds {named}. For your own: nonnull estimate FILE",
    )
    output.show_counts(result, document, _encoded(files))


def _matrix_demo(folder: str, options: dict[str, Any], output: Output) -> None:
    from nonnull.matrices.compare import compare

    refuse_for_a_matrix(set(options) - {"thresholds", "side", "alpha"})
    if folder == "-":
        raise ValueError("--matrix writes three files; give a folder's name in place of -")
    counts, samples, effects = _simulated_counts()
    genes = counts.index.to_numpy()
    sets = {"stress_response": genes[:150], "ribosome": genes[950:1100], "repair": genes[-150:]}
    texts = {
        "counts.tsv": counts.to_csv(sep="\t", lineterminator="\n"),
        "samples.csv": samples.to_csv(index=False, lineterminator="\n"),
        "pathways.gmt": "".join(
            "\t".join([name, "simulated", *members]) + "\n" for name, members in sets.items()
        ),
    }
    files = {str(Path(folder, name)): text for name, text in texts.items()}
    _check_new("--matrix", files, output)
    result = compare(
        counts,
        "condition",
        samples=samples,
        control="untreated",
        block="batch",
        sets=sets,
        **options,
    )
    matrix, sheet, gmt = map(shlex.quote, files)
    document = output.document_of(result)
    document.title = "How many effects are in simulated counts"
    document.footer = []
    document.add(
        "These counts are simulated",
        f"{np.count_nonzero(effects):,} genes change, and "
        f"{np.sum(np.abs(effects) > 1):,} by more than twofold. To repeat this: nonnull compare "
        f"{matrix} --samples {sheet} --group condition --control untreated --block batch "
        f"--sets {gmt}",
    )
    output.show_counts(result, document, _encoded(files))


def _check_new(flag: str, paths: Collection[str], output: Output) -> None:
    """Simulated data must not take the place of real data."""
    for path in paths:
        if path != "-" and destination(path).is_file():
            raise ValueError(f"{flag}: {path} exists already; choose another name")
    output.check([], [(flag, path) for path in paths])


def _encoded(files: dict[str, str]) -> dict[str, bytes]:
    return {path: text.encode() for path, text in files.items()}


def _simulated_counts() -> tuple[pd.DataFrame, pd.DataFrame, Floats]:
    """Six against six in two batches, with noise that the genes share, and the true effects."""
    rng, genes, changed, size = np.random.default_rng(1), 5000, 1000, 12
    is_treated, in_second_batch = np.arange(size) >= 6, np.arange(size) % 6 >= 3
    effects = np.zeros(genes)
    effects[:changed] = rng.choice([-1, 1], changed) * rng.gamma(3, 0.3, changed)
    logs = rng.normal(8, 1.5, (genes, 1)) + np.outer(effects, is_treated)
    logs += np.outer(rng.normal(0, 0.3, genes), in_second_batch)
    logs += rng.normal(0, 0.08, (genes, 3)) @ rng.normal(size=(3, size))
    logs += rng.gamma(6, 0.03, (genes, 1)) * rng.normal(size=(genes, size))
    names = [f"s{j + 1}" for j in range(size)]
    index = pd.Index([f"gene{i + 1}" for i in range(genes)], name="gene")
    counts = pd.DataFrame(rng.poisson(2**logs * rng.uniform(0.7, 1.4, size)), index, names)
    samples = {
        "sample": names,
        "condition": np.where(is_treated, "treated", "untreated"),
        "batch": np.where(in_second_batch, "b", "a"),
    }
    return counts, pd.DataFrame(samples), effects
