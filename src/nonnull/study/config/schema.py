"""The typed model of `config.yaml`."""

import os
import re
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from nonnull.study.config.values import (
    Count,
    Level,
    Many,
    Name,
    Number,
    OrOff,
    Positive,
    Share,
    Sizes,
    Whole,
    to_number,
)

FORMAT_VERSION = 1
LARGEST_N = 10**8
# A smaller alpha needs far more permutations, and far more trials to show an error rate.
_LEAST_INHERITED_ALPHA = 0.01


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Parameters(BaseModel):
    """A name, with numbers whose keys depend on it."""

    model_config = ConfigDict(extra="allow", frozen=True)
    __pydantic_extra__: dict[str, Many[Number]]


class Distribution(Parameters):
    distribution: str


class FamilyChoice(Parameters):
    name: str


def _effect_kind(value: Any) -> str:
    is_range = isinstance(value, dict) and {"from", "to", "steps"} & set(value)
    return "[law]" if isinstance(value, dict | Distribution) and not is_range else "[values]"


def _named(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


Effect = Annotated[
    Annotated[Many[Number], Tag("[values]")] | Annotated[Distribution, Tag("[law]")],
    Discriminator(_effect_kind),
]


class Component(Section):
    weight: OrOff[Many[Share]] = None
    effect: Effect


class Settings(Section):
    """What an experiment, or one case of it, simulates and asks."""

    family: OrOff[Annotated[FamilyChoice, BeforeValidator(_named)]] = None
    sigma: OrOff[Many[Positive]] = None
    n: OrOff[Sizes[Annotated[Count, Field(le=LARGEST_N)]]] = None
    zeta: OrOff[Many[Share]] = None
    effect: OrOff[Effect] = None
    null_effect: OrOff[Effect] = None
    mixture: OrOff[Annotated[list[Component], Field(min_length=1)]] = None
    noise_scale: OrOff[Many[Positive]] = None
    noise_df: OrOff[Many[Annotated[Number, Field(gt=2)]]] = None
    correlation: OrOff[Many[Annotated[Number, Field(ge=0, lt=1)]]] = None
    block_size: OrOff[Many[Count]] = None
    fixed_effects: bool | None = None
    thresholds: OrOff[Many[Number]] = None
    relative_thresholds: OrOff[Many[Number]] = None


class Figure(Section):
    kind: Literal["sweep", "heat_map", "curves", "coverage"] | None = None
    x: str | None = None
    y: str | None = None
    lines: str = "method"
    without: list[str] = []


class ExperimentSettings(Settings):
    alpha: OrOff[Many[Level]] = None
    trials: Count = 20
    methods: Many[str] = ["ks"]
    cases: dict[Name, OrOff[Settings]] = {}
    follow_up_threshold: OrOff[Positive] = None
    limit: bool = False
    figures: dict[Name, OrOff[Figure]] | None = None


class Drosophila(Section):
    path: Annotated[str, Field(min_length=1)]
    url: Annotated[str, Field(pattern=r"^https?://")]
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    sigma: Positive
    thresholds: Many[Number]
    methods: Many[str]


class Theory(Section):
    zeta: Annotated[Number, Field(ge=0.001, lt=1)]
    effects: Annotated[Many[Annotated[Number, Field(ge=0.05, le=10)]], Field(max_length=100)]
    trials: Annotated[Count, Field(le=10_000)]


class Planning(Section):
    replicates: Annotated[Sizes[Annotated[Count, Field(le=10**6)]], Field(max_length=100)]
    corrections: Many[Literal["bonferroni", "bh"]]
    pilot_replicates: Count
    trials: Annotated[Count, Field(le=10**6)]
    cases: dict[Name, OrOff[Settings]]


class CorrelatedMatrices(Section):
    n: Annotated[Count, Field(ge=100, le=100_000)]
    replicates: Annotated[Count, Field(ge=2, le=500)]
    zeta: Share
    effect: Annotated[Positive, Field(le=100)]
    factors: Annotated[Count, Field(le=1000)]
    shared_variance: Annotated[Many[Annotated[Number, Field(ge=0, lt=1)]], Field(max_length=100)]
    trials: Annotated[Count, Field(le=100_000)]
    alpha: OrOff[Annotated[Level, Field(ge=0.001)]] = None

    def level(self, top_alpha: float) -> float:
        return self.alpha or max(top_alpha, _LEAST_INHERITED_ALPHA)


def _with_name(value: Any) -> Any:
    """A bare path will do, and the name defaults to the file's."""
    value = {"path": value} if isinstance(value, str) else value
    if isinstance(value, dict) and "name" not in value:
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", PurePath(str(value.get("path"))).name.split(".")[0])
        return {"name": (stem if stem[:1].isalpha() else f"table_{stem}")[:60]} | value
    return value


def _number_or_auto(value: Any) -> float | str:
    return "auto" if value == "auto" else to_number(value)


# Snakemake would take braces for a wildcard.
FilePath = Annotated[str, Field(pattern=r"^[^{}]+$")]


class Dataset(Section):
    """A user's table or matrix, with the options of `nonnull estimate` or `nonnull compare`.

    The library checks their values.
    """

    name: Name
    path: FilePath
    matrix: bool | None = None
    samples: OrOff[FilePath] = None
    group: str | None = None
    control: str | None = None
    treated: str | None = None
    block: str | Many[str] | None = None
    covariates: Many[str] | None = None
    design: str | None = None
    contrast: Many[str] | None = None
    pool: Many[str] | None = None
    layer: str | None = None
    pool_features: str | None = None
    control_features: OrOff[FilePath] = None
    normalise: str | None = None
    focus: str | None = None
    relabellings: Count | None = None
    sets: OrOff[FilePath] = None
    names: str | None = None
    column: str | None = None
    family: str | None = None
    se: str | None = None
    sigma: Annotated[float | str, BeforeValidator(_number_or_auto)] | None = None
    df: Positive | None = None
    numerator_df: Positive | None = None
    trials: str | None = None
    exposure: str | None = None
    frequency: str | None = None
    replicate_columns: Many[str] | None = None
    scale: str | None = None
    exclude: Many[str] | None = None
    only: Many[str] | None = None
    by: str | None = None
    drop_invalid: bool | None = None
    sheet: str | None = None
    decimal: str | None = None
    skip: Whole | None = None
    thresholds: Many[Number] | None = None
    alpha: Level | None = None
    method: str | None = None
    side: str | None = None
    simultaneous: bool | None = None
    noise: str | None = None
    rows: str | None = None
    solver: str | None = None
    interval: bool | None = None

    model_config = ConfigDict(coerce_numbers_to_str=True)

    @property
    def is_matrix(self) -> bool:
        return self.has_model if self.matrix is None else self.matrix

    @property
    def has_model(self) -> bool:
        return bool(self.samples or self.group or self.design or self.contrast)

    @property
    def files(self) -> dict[str, Path]:
        """By the key that names each."""
        paths = {"path": self.path, "samples": self.samples, "sets": self.sets}
        paths["control_features"] = self.control_features
        # It names either a column or a file.
        if self.pool_features and Path(self.pool_features).expanduser().is_file():
            paths["pool_features"] = self.pool_features
        return {key: Path(path).expanduser() for key, path in paths.items() if path}

    @property
    def statuses(self) -> list[os.stat_result]:
        """Of those files, and of all that are in a folder among them."""
        found = (sorted(p.rglob("*")) if p.is_dir() else [p] for p in self.files.values())
        return [path.stat() for paths in found for path in paths]

    def options(self, alpha: float) -> dict[str, Any]:
        """Without the files, which are a rule's inputs."""
        others = {"name", "matrix", *self.files}
        return {"alpha": alpha} | self.model_dump(exclude=others, exclude_none=True)


class Bootstrap(Section):
    resamples: Annotated[Count, Field(ge=100, le=10**6)] = 2000
    level: Level = 0.9


class Style(Section):
    formats: Many[Literal["pdf", "png", "svg"]] = ["pdf", "png"]
    dpi: Annotated[Count, Field(ge=30, le=1200)] = 200
    font_size: Annotated[Number, Field(ge=4, le=30)] = 9
    interval: Literal["bootstrap", "percentile"] = "bootstrap"


class Config(Section):
    format_version: Count = FORMAT_VERSION
    alpha: Level = 0.05
    seed: Annotated[Whole, Field(ge=0)] = 2020
    results_dir: FilePath = "results"
    only: OrOff[Many[str]] = None
    ashr_components: Literal["halfuniform", "uniform"] = "halfuniform"
    bootstrap: Bootstrap = Bootstrap()
    style: Style = Style()
    experiments: dict[Name, OrOff[ExperimentSettings]] = {}
    drosophila: OrOff[Drosophila] = None
    theory: OrOff[Theory] = None
    planning: OrOff[Planning] = None
    correlated_matrices: OrOff[CorrelatedMatrices] = None
    datasets: OrOff[list[Annotated[Dataset, BeforeValidator(_with_name)]]] = None

    def runs(self, section: str) -> bool:
        """Whether one of the `SECTIONS` is switched on."""
        return bool(getattr(self, section)) and section in (self.only or [section])


# The parts of the study that are not experiments, and can be switched off like one.
SECTIONS = ("drosophila", "theory", "planning", "correlated_matrices", "datasets")
