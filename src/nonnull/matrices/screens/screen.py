"""Features that are pooled into genes or proteins, and those that are known not to change."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.features.names import Lookup, UnknownNamesError
from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import listed
from nonnull.io.column_names import plain
from nonnull.io.files import destination
from nonnull.io.opening import name_of
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.metadata import NO_LABEL
from nonnull.matrices.screens.feature_files import read_library, read_names
from nonnull.report import screen_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

# "nan" is a gene of the fly.
_NO_GENE = (NO_LABEL - {"nan"}) | {"-", "--", "---", "."}
# What libraries write for the gene of a guide that has none.
_NO_TARGET = re.compile(
    r"(no|non)(target(ing)?|site|gene)(control|ctrl)?s?|neg(ative)?(control|ctrl)?s?|ntc?"
    r"|controls?|ctrl|safe(harbou?r|targeting)?|intergenic|scrambled?"
)
_REPEAT = re.compile(r"#\d+$")


@dataclass(frozen=True, eq=False)
class Genes:
    """The `names` of the genes or proteins, and which of them `owns` each row, or -1 for none.

    `heading` is what the user called them, and may be empty.
    """

    names: np.ndarray
    owns: Integers
    heading: str

    def called(self, method: str) -> str:
        """By their heading, or else by the `method` of normalising."""
        for kind in ("gene", "protein", "transcript", "peptide"):
            if kind in plain(self.heading):
                return f"{kind}s"
        return "genes" if method == "counts" else "features"


@dataclass(frozen=True, eq=False)
class Screen:
    """`is_control` has an entry for each of the experiment's rows."""

    genes: Genes | None = None
    is_control: np.ndarray | None = None
    messages: tuple[Message, ...] = ()

    @property
    def is_plain(self) -> bool:
        return self.genes is None and self.is_control is None

    def control_units(self, rows: Integers) -> Integers:
        """A number for each of these controls. Guides of one gene share its luck, and a number."""
        own = -1 - np.arange(rows.size)
        if self.genes is None:
            return own
        owners = self.genes.owns[rows]
        is_gene = [g >= 0 and not _NO_TARGET.fullmatch(plain(self.genes.names[g])) for g in owners]
        return np.where(is_gene, owners, own)


def read_screen(experiment: Experiment, pool_features: Any, control_features: Any) -> Screen:
    """The arguments are those of `compare`."""
    if pool_features is None and control_features is None:
        return Screen()
    rows, genes, is_control, messages = _Rows(experiment), None, None, list[Message]()
    if pool_features is not None:
        labels, heading, messages = _labels(experiment, rows, pool_features)
        genes = _genes(labels, heading)
    if control_features is not None:
        is_control, about_controls = _controls(rows, genes, control_features)
        messages.append(about_controls)
    return Screen(genes, is_control, tuple(messages))


class _Names:
    """Finds rows by their `names`. One may stand for several rows, and an empty one for none."""

    def __init__(self, names: np.ndarray) -> None:
        self.names, self._lookup = names, Lookup(names)

    def find(self, wanted: Sequence[Any]) -> tuple[Integers, Integers]:
        """For each match, its place among those wanted, and its row."""
        if wanted:
            with suppress(UnknownNamesError):
                return self._lookup.find([[name] for name in wanted])[1:]
        return np.empty(0, np.int64), np.empty(0, np.int64)

    def matches(self, wanted: Iterable[str]) -> int:
        return np.unique(self.find(list(set(wanted)))[0]).size

    def examples(self) -> str:
        return ", ".join(
            map(quoted, [name for name in as_texts(pd.unique(self.names)) if name][:3])
        )


class _Rows(_Names):
    """By the names that the input gave them, without the #2 that tells repeats apart."""

    def __init__(self, experiment: Experiment) -> None:
        names = experiment.features
        if names.dtype == object:
            taken, bare = set(names), (_REPEAT.sub("", name) for name in names)
            names = np.array(
                [b if b in taken else n for b, n in zip(bare, names, strict=True)], "O"
            )
        super().__init__(names)
        self._in_input = experiment.source["rows"]

    def are_in_order_of(self, series: pd.Series) -> bool:
        """Whether its index is the rows' own, or only numbers them."""
        is_bare = isinstance(series.index, pd.RangeIndex) and series.index.start == 0
        if is_bare and self.names.dtype == object:
            return True
        return as_texts(series.index) == as_texts(self.names)

    def check_one_for_each(self, size: int, keyword: str) -> None:
        if size == self.names.size:
            return
        cause = f"has {size:,} entries, and the matrix has {self.names.size:,} features"
        if size == self._in_input:
            cause += ", once rows such as totals are left out"
        raise ValueError(f"{option(keyword)} {cause}; give one for each, or give them by name")


def _labels(
    experiment: Experiment, rows: _Rows, given: Any
) -> tuple[list[str], str, list[Message]]:
    """Each row's gene as it was written, and the heading of those."""
    if isinstance(given, str) and (heading := _column_named(experiment, given)) is not None:
        return as_texts(experiment.annotations[heading]), heading, []
    if isinstance(given, str | os.PathLike):
        if isinstance(given, str) and given != "-" and not destination(given).exists():
            raise _neither_column_nor_file(experiment, given)
        library = read_library(given, rows.matches)
        labels, messages = _by_name(rows, library.features, library.genes, name_of(given))
        source = say.genes_from(name_of(given), library.heading and quoted(library.heading))
        return labels, library.heading, [source, *messages]
    heading = as_text(given.name) if isinstance(given, pd.Series | pd.Index) else ""
    if isinstance(given, Mapping) or (
        isinstance(given, pd.Series) and not rows.are_in_order_of(given)
    ):
        features, genes = list(given.keys()), [gene for _, gene in given.items()]
        labels, messages = _by_name(rows, features, _texts(genes), option("pool_features"))
        return labels, heading, messages
    if isinstance(given, set | frozenset) or not _is_flat(given):
        raise ValueError(
            f"{option('pool_features')} must be a column's name, a file, a Series, a dict or a "
            f"sequence with each feature's gene; got {type(given).__name__}"
        )
    labels = _texts(list(given))
    rows.check_one_for_each(len(labels), "pool_features")
    return labels, heading, []


def _texts(genes: list[Any]) -> list[str]:
    if any(isinstance(gene, list | set | np.ndarray) for gene in genes):
        raise ValueError(
            f"{option('pool_features')} must give one gene for each feature, and not a list of "
            "features for each gene"
        )
    return as_texts(genes)


def _is_flat(given: Any) -> bool:
    return isinstance(given, Iterable) and getattr(given, "ndim", 1) == 1


def _column_named(experiment: Experiment, name: str) -> str | None:
    if name in experiment.annotations:
        return name
    alike = [heading for heading in experiment.annotations if plain(heading) == plain(name)]
    return alike[0] if len(alike) == 1 else None


def _neither_column_nor_file(experiment: Experiment, name: str) -> ValueError:
    headings = [heading for heading in experiment.annotations if heading]
    choices = f"one of the columns {listed(headings, 24)}, or " if headings else ""
    return ValueError(
        f"{quoted(name)} is neither a column of {experiment.source['name']} that describes the "
        f"features, nor a file; give {option('pool_features')} {choices}a file with each feature "
        "and its gene"
    )


def _by_name(
    rows: _Rows, features: list[Any], genes: list[str], source: str
) -> tuple[list[str], list[Message]]:
    """A guide that is listed under two genes would show each one's effect in the other."""
    entries, found = rows.find(features)
    if not found.size:
        raise ValueError(
            f"none of the names in {source}, such as {listed(as_texts(features[:3]))}, is that of "
            f"a feature: the matrix has names such as {rows.examples()}"
        )
    labels, shared = [""] * rows.names.size, set()
    for entry, row in zip(entries.tolist(), found.tolist(), strict=True):
        if genes[entry] not in _NO_GENE:
            if labels[row] not in ("", genes[entry]):
                shared.add(row)
            labels[row] = genes[entry]
    for row in shared:
        labels[row] = ""
    names = sorted(as_text(rows.names[row]) for row in shared)
    return labels, [say.several_genes(len(names), listed(names, 3))] if shared else []


def _genes(labels: list[str], heading: str) -> Genes:
    owns, names = pd.factorize(np.array([None if g in _NO_GENE else g for g in labels], object))
    if not names.size:
        raise ValueError(f"{option('pool_features')} gives no feature a gene; all are empty or NA")
    return Genes(np.asarray(names, object), owns.astype(np.int64), heading)


def _controls(rows: _Rows, genes: Genes | None, given: Any) -> tuple[np.ndarray, Message]:
    """A name is a feature's if it can be, and otherwise a gene's."""
    by_gene = None if genes is None else _Names(np.append(genes.names, "")[genes.owns])
    kinds = [rows] if by_gene is None else [rows, by_gene]
    source = option("control_features")
    if isinstance(given, str | os.PathLike):
        source = name_of(given)
        names = read_names(given, lambda cells: _most_matches(kinds, cells))
    elif isinstance(given, Mapping) or not _is_flat(given):
        raise ValueError(
            f"{source} must be a file, a sequence of names or a mask; got {type(given).__name__}"
        )
    elif not (names := list(given)):
        raise ValueError(f"{source} is empty; name the features that do not change")
    elif all(isinstance(name, bool | np.bool_) for name in names):
        if not isinstance(given, pd.Series) or rows.are_in_order_of(given):
            rows.check_one_for_each(len(names), "control_features")
            return np.array(names), say.controls_by_mask(int(np.count_nonzero(names)))
        names = given.index[np.array(names)].tolist()
    names = list(dict.fromkeys(names)) if all(np.ndim(name) == 0 for name in names) else names
    is_control, unknown = np.zeros(rows.names.size, dtype=bool), names
    for kind in kinds:
        entries, found = kind.find(unknown)
        is_control[found] = True
        unknown = [unknown[i] for i in np.setdiff1d(np.arange(len(unknown)), entries).tolist()]
    if not is_control.any():
        advice = f". To name them by gene, give {option('pool_features')} too"
        if by_gene is not None:
            advice = f", and genes such as {by_gene.examples()}"
        raise ValueError(
            f"none of the controls in {source}, such as {listed(as_texts(names[:3]))}, is in the "
            f"matrix, which has features such as {rows.examples()}{advice}"
        )
    matched = len(names) - len(unknown), len(names), int(is_control.sum())
    return is_control, say.controls_matched(*matched, listed(as_texts(unknown), 3))


def _most_matches(kinds: Sequence[_Names], cells: Iterable[str]) -> int:
    cells = list(cells)
    return max(kind.matches(cells) for kind in kinds)
