"""What the answers share: their arguments, the fall back to a weaker model, and their record."""

import difflib
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from nonnull import __version__
from nonnull.errors import ModelMismatchError
from nonnull.evidence import Evidence
from nonnull.families import FAMILIES, Family
from nonnull.tables.loading import Dataset, load
from nonnull.tables.options import TableOptions

FORMAT_VERSION = 1
INDEPENDENCE = (
    "The rows are independent, and are a random draw from the hypotheses of interest. "
    "Correlation between rows can inflate the bound."
)
T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """What was read, assumed and noticed on the way to an answer."""

    dataset: Dataset
    relaxed: bool
    warnings: tuple[str, ...]

    @property
    def noise(self) -> str:
        return "at_most" if self.relaxed else "exact"

    @property
    def model(self) -> str:
        fitted = " (fitted to the data)" if self.dataset.notes.fitted_sigma else ""
        return self.dataset.evidence.assumption(self.relaxed) + fitted

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            f"The model is {self.model}.",
            f"An effect is {self.dataset.evidence.unit}.",
            *self.dataset.notes.assumptions,
            INDEPENDENCE,
        )

    def record(self, kind: str, answer: dict[str, Any]) -> dict[str, Any]:
        return record(kind, answer) | {
            "noise": self.noise,
            "warnings": list(self.warnings),
            "assumptions": list(self.assumptions),
            "read": self.dataset.read,
            "input": self.dataset.source,
        }


def record(kind: str, answer: dict[str, Any]) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, "kind": kind, "nonnull": __version__} | answer


def split_options(options: dict[str, Any], other: type) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those about the table, and those that are fields of `other`."""
    about_table, rest = ([field.name for field in fields(kind)] for kind in (TableOptions, other))
    for name in set(options) - {*about_table, *rest}:
        close = difflib.get_close_matches(name, about_table + rest, n=1)
        raise TypeError(
            f"unknown option {name!r}" + (f"; did you mean {close[0]}?" if close else "")
        )
    first = {name: value for name, value in options.items() if name in about_table}
    return first, {name: value for name, value in options.items() if name in rest}


def load_with(source: Any, options: dict[str, Any], alpha: float) -> Dataset:
    """`family` may be a name or an instance."""
    family: Any = options.get("family")
    names = {kind: name for name, kind in FAMILIES.items()}
    if type(family) in names:
        options = dict(options, family=names[type(family)], **vars(family))
    elif isinstance(family, Family):
        options = dict(options, family="gaussian", sigma=1)
        return load(source, TableOptions(**options), alpha, family)
    return load(source, TableOptions(**options), alpha)


def with_fallback(dataset: Dataset, noise: str, solve: Callable[[bool], T]) -> tuple[T, Context]:
    """Solve under the exact model or, where the data refute it, under the relaxed one.

    A true model is refuted only when its region misses the truth, so this spends no more alpha.
    """
    evidence, found = dataset.evidence, list(dataset.notes.warnings)
    if noise == "at_most" and not evidence.has_noise_scale:
        raise ValueError("--noise at_most applies to Gaussian and t statistics only; leave it out")
    if noise == "exact" and dataset.notes.relaxed:
        raise ValueError(
            "the table only limits the noise from above, so --noise exact needs --sigma or --df"
        )
    relaxed = noise == "at_most" or dataset.notes.relaxed
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            result = solve(relaxed)
        except ModelMismatchError as error:
            if noise == "exact" or not evidence.has_noise_scale:
                raise
            found.insert(0, _rejection(error, evidence))
            relaxed, result = True, solve(True)
    found += dict.fromkeys(str(w.message) for w in caught if "solver" in str(w.message))
    return result, Context(dataset, relaxed, tuple(found))


def _rejection(error: ModelMismatchError, evidence: Evidence) -> str:
    finding = str(error).partition("; ")[0].removesuffix(".")
    return (
        f"The exact model is rejected. {finding}. This answer assumes only "
        f"{evidence.assumption(relaxed=True)}."
    )


def percent(fraction: float, up: bool = False) -> str:
    """Three digits, rounded the safe way."""
    if fraction <= 0:
        return "0%"
    scale = 10.0 ** (2 - math.floor(math.log10(100 * fraction)))
    rounded = (math.ceil if up else math.floor)(round(100 * fraction * scale, 9)) / scale
    return f"{rounded:.10f}".rstrip("0").rstrip(".") + "%"


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):.12g}%"
