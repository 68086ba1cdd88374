# The tables and figures that the config asks for, and the inputs that vary with it.

import re

import yaml

# By name. A figure has a kind, and the table that it draws.
TABLES, FIGURES = [], {}
for name, each in EXPERIMENTS.items():
    TABLES.append(name)
    if each.settings.get("follow_up_threshold"):
        TABLES.append(f"{name}_follow_up")
    if each.settings.get("limit"):
        TABLES.append(f"{name}_limit")
    for title, figure in each.figures.items():
        FIGURES[title] = figure | {"kind": each.kind_of(figure), "table": name}
if SETTINGS.runs("theory"):
    TABLES += ["theory", "theory_pilot"]
    FIGURES["theory"] = {"kind": "theory", "table": "theory"}
if USES_SCREEN:
    TABLES.append("drosophila")
if SCREEN:
    FIGURES["drosophila"] = {"kind": "screen", "table": "drosophila"}
if PLANNING:
    for name in ("planning", "design_options"):
        TABLES.append(name)
        FIGURES[name] = {"kind": name, "table": name}
if MATRICES:
    name = "correlated_matrices"
    TABLES.append(name)
    FIGURES[name] = {"kind": name, "table": name}

CAPTIONS = yaml.safe_load((HOME / "workflow/figures.yaml").read_text())
ALL_FIGURES = [name for name in FIGURES if FIGURES[name]["table"] in TABLES]
PAPER_FIGURES = [name for name in ALL_FIGURES if "paper" in CAPTIONS.get(name, {})]
# The tables that the claims read. One that is switched off leaves its claims untested.
CLAIMED_TABLES = [
    "consistency",
    "heat_map",
    "baselines",
    "poisson_binomial",
    "pilot",
    "pilot_follow_up",
    "pilot_as_captioned",
    "pilot_as_captioned_follow_up",
    "coverage",
    "theory",
    "theory_pilot",
    "drosophila",
]
SCREEN_STATISTICS = RESULTS / "work/drosophila/statistics.csv"


def shown(everything, of_the_paper):
    """The index shows what this run builds, so that nothing on it is out of date."""
    targets = workflow.dag_settings.targets
    return of_the_paper if "paper" in targets and "all" not in targets else everything


def all_outputs():
    return [
        *table_files(TABLES),
        *(RESULTS / f"tables/{name}.html" for name in TABLES),
        *(RESULTS / f"trials/{name}.csv" for name in EXPERIMENTS),
        *([RESULTS / "trials/correlated_matrices.csv"] if MATRICES else []),
        *(RESULTS / path for name in DATASETS for path in dataset_outputs(name)),
        *figure_files(ALL_FIGURES),
        *(RESULTS / name for name in ("claims.csv", "claims.html", "index.html")),
    ]


def dataset_outputs(name):
    """From the results folder, with the page first."""
    more = ["features.csv"] if DATASETS[name].is_matrix else []
    return [f"estimates/{name}.{kind}" for kind in ("html", "json", "csv", *more)]


def table_files(names):
    """Of those that the config asks for."""
    return [RESULTS / f"tables/{name}.csv" for name in names if name in TABLES]


def figure_files(names):
    formats = SETTINGS.style.formats
    return [RESULTS / f"figures/{name}.{kind}" for name in names for kind in formats]


def one_of(names):
    """A wildcard constraint."""
    return "|".join(map(re.escape, names)) or "(?!)"


def about_figure(name):
    usual = "Each method's estimate against the settings that this experiment sweeps."
    about = {
        "title": name.replace("_", " ").capitalize(),
        "caption": usual,
        "paper": None,
    }
    return about | CAPTIONS.get(name, {}) | {"table": FIGURES[name]["table"]}


def experiment_estimates(wildcards):
    """The outputs of rule estimate that hold an experiment's cells and methods."""
    methods = EXPERIMENTS[wildcards.experiment].settings["methods"]
    return [
        batch.folder / f"{question}/{group}.csv"
        for batch in BATCHES[wildcards.experiment].values()
        for question in batch.questions
        for group in batch.method_groups(question, methods)
    ]


def table_parts(wildcards):
    """The outputs of rules check_theory and estimate_screen that make up a table."""
    if wildcards.name == "drosophila":
        return [RESULTS / f"work/drosophila/{name}.csv" for name in SCREEN.methods]
    parts = SETTINGS.theory.effects if wildcards.name == "theory" else ["pilot"]
    return [RESULTS / f"work/theory/{part}.csv" for part in parts]


def figure_table(wildcards):
    return RESULTS / f"tables/{FIGURES[wildcards.name]['table']}.csv"


def for_figures(kind, pattern, setting=None):
    """An input of one kind of figure only, and then only if its experiment has this setting."""

    def path(wildcards):
        figure = FIGURES[wildcards.name]
        if figure["kind"] != kind:
            return []
        if setting and not EXPERIMENTS[figure["table"]].settings.get(setting):
            return []
        return RESULTS / pattern.format(table=figure["table"])

    return path


def first_trials(wildcards):
    """The datasets whose histograms a figure of curves shows."""
    figure = FIGURES[wildcards.name]
    cells = EXPERIMENTS[figure["table"]].cells if figure["kind"] == "curves" else []
    return [RESULTS / f"datasets/{cell.id}/trial-0.csv" for cell in cells]


def reported_table(path):
    caption = str(HOME / "workflow/report/table.rst")
    return report(path, caption=caption, category="Tables", labels={"table": path.stem})


def reported_dataset(path):
    caption = str(HOME / "workflow/report/estimate.rst")
    labels = {"dataset": path.stem}
    return report(path, caption=caption, category="Datasets", labels=labels)


def reported_figure(paths):
    """The report shows a format that browsers draw, if there is one."""
    shown = next((path for path in paths if path.suffix != ".pdf"), paths[0])
    caption = str(HOME / "workflow/report/figure.rst")
    figure = report(
        shown, caption=caption, category="Figures", labels={"figure": shown.stem}
    )
    return [figure if path == shown else path for path in paths]
