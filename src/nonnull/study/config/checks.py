"""The checks on a config that span several keys, or need the numerical libraries."""

import dataclasses
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from nonnull import baselines
from nonnull.arrays import check_choice
from nonnull.baselines.p_values import FDP_LARGEST_ALPHA
from nonnull.families import FAMILIES
from nonnull.planning.arguments import groups_of
from nonnull.regions import REGIONS
from nonnull.spelling import as_flags
from nonnull.study.batches import SOLVE_WORK, batch_work
from nonnull.study.config.loading import ConfigError, suggest
from nonnull.study.config.schema import SECTIONS, Config, Dataset
from nonnull.study.experiments import chosen_experiments
from nonnull.study.methods import VARIANTS
from nonnull.study.simulation import effects_of, family_of
from nonnull.study.sweep import Cell, Plain, cases_of, cell_count, cells_of_case, digest

MOST_CELLS = 10_000
MOST_ESTIMATES = 20_000_000
MOST_JOBS = 10_000
METHODS = [*REGIONS, *VARIANTS, *baselines.__all__]
_TAKEN_NAMES = (*SECTIONS, "claims", "theory_pilot", "design_options")
# A dataset's options. All the others are for a table.
_FOR_EITHER = {"thresholds", "alpha", "side", "sheet", "decimal", "skip", "only", "by"}
_ABOUT_SAMPLES = {"group", "control", "treated", "block", "covariates", "design", "contrast"}
_ABOUT_VALUES = {"pool", "layer", "pool_features", "control_features", "normalise"}
_FOR_A_MATRIX = {*_ABOUT_SAMPLES, *_ABOUT_VALUES, "focus", "relabellings"}
_QUESTION = {"thresholds", "alpha", "side", "focus", "relabellings"}


def check_config(config: Config) -> None:
    with _at("only"):
        _check_known(config.only or [], [*config.experiments, *SECTIONS], "experiment")
    outputs = {name: name for name in _TAKEN_NAMES}
    for name, chosen in chosen_experiments(config).items():
        experiment = chosen.settings
        key = f"experiments.{name}"
        with _at(key):
            if name in _TAKEN_NAMES or name.endswith(("_follow_up", "_limit")):
                raise ValueError("another output has this name; rename the experiment")
            others = set(config.experiments) - {name}
            if (
                "n" not in experiment
                and "cases" not in experiment
                and get_close_matches(name, others)
            ):
                raise ValueError(
                    f"no such experiment, and too little for a new one; {suggest(name, others)}"
                )
            _check_size(experiment)
        cells = _checked_cells(key, experiment)
        with _at(f"{key}.methods"):
            families = {cell.values["family"] for cell in cells}
            _check_methods(experiment["methods"], families, max(experiment["alpha"]))
        with _at(f"{key}.follow_up_threshold"):
            _check_follow_up(experiment, cells)
        for title, figure in chosen.figures.items():
            with _at(f"{key}.figures.{title}"):
                if outputs.setdefault(title, name) != name:
                    raise ValueError(f"{outputs[title]} has a figure of this name; rename one")
                _check_figure(figure, experiment, cells)
    if config.drosophila:
        with _at("drosophila.methods"):
            _check_methods(config.drosophila.methods, {"gaussian"}, config.alpha)
    if config.planning and config.runs("planning"):
        _check_planning(config.planning.model_dump(exclude_unset=True))
    if config.datasets and config.runs("datasets"):
        _check_datasets(config.datasets, config.alpha)


def _check_planning(planning: Plain) -> None:
    with _at("planning"):
        if not any(planning["cases"].values()):
            raise ValueError("it has no cases; add one, or set planning to null")
        _check_size(planning | {"methods": planning["corrections"], "alpha": [0]})
    for cell in _checked_cells("planning", planning):
        with _at("planning.pilot_replicates"):
            groups_of(family_of(cell.recipe), planning["pilot_replicates"], None)


def _check_datasets(datasets: list[Dataset], alpha: float) -> None:
    for index, dataset in enumerate(datasets):
        with _at(f"datasets.{index}"):
            if any(other.name == dataset.name for other in datasets[:index]):
                raise ValueError(f"another dataset is called {dataset.name}; give each a name")
            for key, path in dataset.files.items():
                # A matrix may be a 10x folder.
                if not (path.is_file() or (path.is_dir() and key == "path" and dataset.is_matrix)):
                    raise ValueError(f"{key}: there is no file {path}")
            check = _check_matrix if dataset.is_matrix else _check_table
            # The config's keys are named after the command's flags.
            with as_flags():
                check(dataset, dataset.options(alpha))


def _check_table(dataset: Dataset, options: Plain) -> None:
    from nonnull.formats.options import split_options
    from nonnull.tables.models.base import Question

    if dataset.has_model:
        raise ValueError(
            "matrix: an entry with samples or a group is a matrix, as is one with a design; "
            "remove this key"
        )
    if misplaced := _FOR_A_MATRIX & {*options, *dataset.files}:
        raise ValueError(
            f"{min(misplaced)} is for a matrix, and this entry is a result table; remove it, or "
            "add samples (or matrix: true, for one group against 0)"
        )
    if dataset.sets and dataset.rows == "independent":
        raise ValueError("sets come from the bound for correlated rows; give rows: correlated")
    _, asked = split_options(options)
    asked.pop("names", None)
    Question(**asked)


def _check_matrix(dataset: Dataset, options: Plain) -> None:
    from nonnull.matrices.models.formula import parse_formula
    from nonnull.matrices.normalising import NORMALISATIONS
    from nonnull.matrices.question import Question

    if misplaced := set(options) - _FOR_EITHER - _FOR_A_MATRIX:
        raise ValueError(
            f"{min(misplaced)} is for a result table, and this entry is a matrix; remove it"
        )
    has_sheet = dataset.samples or dataset.path.lower().endswith(".h5ad")
    if not has_sheet and (needy := {*_ABOUT_SAMPLES, "only", "by"} & set(options)):
        raise ValueError(f"{min(needy)} needs a sample sheet; give its path as samples")
    for key, allowed in {"normalise": NORMALISATIONS, "decimal": ".,"}.items():
        if key in options:
            check_choice(options[key], key, list(allowed))
    if dataset.design is not None:
        parse_formula(dataset.design, str, "design")
    Question(**{key: options[key] for key in _QUESTION & set(options)})


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ConfigError(f"{key}: {error}") from None


def _check_known(names: Iterable[str], known: Iterable[str], kind: str) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            advice = suggest(name, choices) if choices else "remove it"
            raise ValueError(f"unknown {kind} {name!r}; {advice}")


def _check_size(experiment: Plain) -> None:
    cells = estimates = work = 0.0
    for settings in cases_of(experiment).values():
        count = cell_count(settings)
        asked = len(settings.get("thresholds", [])) + len(settings.get("relative_thresholds", []))
        cells += count
        estimates += count * max(asked, 1)
        work += count * (sum(settings["n"]) / len(settings["n"]) + SOLVE_WORK)
    trials, runs = experiment["trials"], len(experiment["methods"]) * len(experiment["alpha"])
    for size, limit, unit in (
        (cells, MOST_CELLS, "cells"),
        (estimates * trials * runs, MOST_ESTIMATES, "estimates"),
        (work * trials * (runs + 1) / batch_work(trials), MOST_JOBS, "jobs"),
    ):
        if size > limit:
            raise ValueError(
                f"this sweep has {size:,.0f} {unit}, and the limit is {limit:,}; "
                "use fewer values or trials, or split it into several experiments"
            )


def _checked_cells(key: str, experiment: Plain) -> list[Cell]:
    cells: list[Cell] = []
    for case, settings in cases_of(experiment).items():
        with _at(f"{key}.cases.{case}" if case else key):
            new = list(cells_of_case(case, settings, seed=0))
            recipes = {digest(cell.recipe | {"n": 0}): cell.recipe for cell in new}
            for recipe in recipes.values():
                _check_recipe(recipe)
            cells += new
    return cells


def _check_recipe(recipe: Plain) -> None:
    name = recipe["family"]["name"]
    _check_known([name], FAMILIES, "family")
    family_class: Any = FAMILIES[name]
    fields = dataclasses.fields(family_class)
    needed = [field.name for field in fields if field.default is dataclasses.MISSING]
    _check_parameters(recipe["family"], "name", [field.name for field in fields], needed)
    for effect in (component["effect"] for component in recipe["components"]):
        if isinstance(effect, dict):
            _check_distribution(effect)
    effects_of(recipe).check_within(family_of(recipe))


def _check_distribution(effect: Plain) -> None:
    # Loaded late: it takes half a second, and many configs name no distribution.
    from scipy import stats

    kinds = (stats.rv_continuous, stats.rv_discrete)
    laws = {name: law for name, law in vars(stats).items() if isinstance(law, kinds)}
    name = effect["distribution"]
    _check_known([name], laws, "scipy.stats distribution")
    shapes = (laws[name].shapes or "").replace(",", " ").split()
    placing = ["loc", "scale"] if isinstance(laws[name], stats.rv_continuous) else ["loc"]
    _check_parameters(effect, "distribution", shapes + placing, shapes)
    parameters = {key: value for key, value in effect.items() if key != "distribution"}
    low, high = laws[name].support(**parameters)
    if not low <= high:
        raise ValueError(f"scipy.stats.{name} does not allow {parameters}")


def _check_parameters(given: Plain, label: str, allowed: list[str], needed: list[str]) -> None:
    name = given[label]
    _check_known(set(given) - {label}, allowed, f"{name} parameter")
    if missing := [key for key in needed if key not in given]:
        example = ", ".join(f"{key}: ..." for key in needed)
        raise ValueError(f"{name} needs {' and '.join(missing)}: {{{label}: {name}, {example}}}")


def _check_methods(methods: list[str], families: set[str], alpha: float) -> None:
    _check_known(methods, METHODS, "method")
    if families != {"gaussian"} and any(method.startswith("ashr") for method in methods):
        raise ValueError("ashr needs the gaussian family; remove it here")
    if "fdp" in methods and alpha > FDP_LARGEST_ALPHA:
        raise ValueError(
            f"fdp is proved for alpha <= {FDP_LARGEST_ALPHA}; remove it or lower alpha"
        )


def _check_follow_up(experiment: Plain, cells: list[Cell]) -> None:
    threshold = experiment.get("follow_up_threshold")
    if threshold is None:
        return
    if "ks" not in experiment["methods"] or any(c.values["family"] != "gaussian" for c in cells):
        raise ValueError("the follow-up needs the gaussian family and ks; set this to null")
    if any(threshold not in cell.question.get("thresholds", []) for cell in cells):
        raise ValueError(f"{threshold:g} must be among the thresholds; add it, or set this to null")


def _check_figure(figure: Plain, experiment: Plain, cells: list[Cell]) -> None:
    columns = {key for cell in cells for key in cell.values} | {"method", "alpha", "threshold"}
    _check_known(
        [figure[key] for key in ("x", "y", "lines") if figure.get(key)], columns, "setting"
    )
    _check_known(figure["without"], METHODS, "method")
    if set(experiment["methods"]) <= set(figure["without"]):
        raise ValueError("without leaves no method to draw; set this figure to null")
