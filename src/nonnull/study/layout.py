"""Every file that a study makes, with its inputs and the task that makes it."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from nonnull import baselines
from nonnull.files import write_text
from nonnull.study.batches import MANIFEST, Batch, plan_batches
from nonnull.study.config import Config, Figure
from nonnull.study.fingerprint import code_digest, digest
from nonnull.study.resources import (
    LIGHT,
    Needs,
    batch_needs,
    data_needs,
    file_needs,
    plan_needs,
    table_needs,
)
from nonnull.study.sweep import Cell, Plain, cells_of, thresholds_of

MOST_CURVE_CELLS = 4
_PLANS_A_JOB = 250


@dataclass(frozen=True)
class Step:
    """One job. Its `task` holds plain values only, and all that the job depends on."""

    task: Plain
    inputs: list[str] = field(default_factory=list)
    needs: Needs = LIGHT


def chosen_experiments(config: Config) -> dict[str, Plain]:
    """The experiments that are switched on, as plain values with their defaults filled in."""
    chosen = {}
    for name, experiment in config.experiments.items():
        if experiment is not None and name in (config.only or [name]):
            figures = {name: Figure()} if experiment.figures is None else experiment.figures
            chosen[name] = experiment.model_dump(exclude_unset=True) | {
                "alpha": experiment.alpha or [config.alpha],
                "trials": experiment.trials,
                "methods": experiment.methods,
                "figures": {title: f.model_dump() for title, f in figures.items() if f},
            }
    return chosen


class Study:
    """`steps[rule][name]` describes each job; names are paths or the values of wildcards."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.root = Path(config.results_dir).expanduser()
        self.steps: dict[str, dict[str, Step]] = defaultdict(dict)
        self.cells: dict[str, Cell] = {}
        self.tables: list[str] = []
        self.figures: list[str] = []
        self._stamps: dict[Path, str] = {}
        self._dataset_stamp = self._stamp("datasets", code_digest("simulation"))
        for name, experiment in chosen_experiments(config).items():
            self._add_experiment(name, experiment)
        if self.runs("theory"):
            self._add_theory()
        if config.drosophila:
            self._add_drosophila()
        if self.runs("planning"):
            self._add_planning()
        if self.runs("datasets"):
            self._add_datasets()
        self._add_claims()

    def runs(self, section: str) -> bool:
        return bool(getattr(self.config, section)) and section in (self.config.only or [section])

    @property
    def screen_path(self) -> str:
        return str(Path(self.config.drosophila.path).expanduser()) if self.config.drosophila else ""

    @property
    def has_screen(self) -> bool:
        return Path(self.screen_path).is_file()

    def outputs(self) -> list[str]:
        """What the default target builds."""
        tables = [f"tables/{name}.{kind}" for name in self.tables for kind in ("csv", "html")]
        trials = [f"trials/{name}.csv" for name in self.steps["summarise"]]
        figures = [path for name in self.figures for path in self.figure_files(name)]
        kinds = ("html", "json", "csv")
        estimates = [
            f"estimates/{name}.{k}" for name in self.steps["estimate_table"] for k in kinds
        ]
        names = [*tables, *trials, *estimates, "claims.csv", "claims.html"]
        return [*map(self.path, names), *figures]

    def path(self, name: str) -> str:
        return str(self.root / name)

    def figure_files(self, name: str) -> list[str]:
        return [self.path(f"figures/{name}.{kind}") for kind in self.config.style.formats]

    def dataset(self, cell: str, trial: int) -> Step:
        if cell not in self.cells:
            raise ValueError(f"no cell is called {cell}; see the cell column of the tables")
        recipe = self.cells[cell].recipe
        task = {"recipe": recipe, "seed": self.config.seed, "trial": trial}
        return Step(task, [self._dataset_stamp], data_needs(recipe))

    def refresh_stamps(self) -> None:
        """Rewrite the stamps whose settings or code have changed, so that their jobs run again.

        Snakemake's own record of parameters is lost with `.snakemake/`; these are not.
        """
        for path, content in self._stamps.items():
            if not (path.is_file() and path.read_bytes() == content.encode()):
                write_text(path, content)

    def _stamp(self, name: str, value: object) -> str:
        path = self.root / f"work/stamps/{name}.stamp"
        self._stamps[path] = digest(value)
        return str(path)

    def _add(
        self, rule: str, name: str, stage: str, task: Plain, inputs: list[str], needs: Needs = LIGHT
    ) -> None:
        stamp = self._stamp(f"{rule}-{name}", [task, inputs, code_digest(stage)])
        self.steps[rule][name] = Step(task, [*inputs, stamp], needs)

    def _add_figure(self, name: str, task: Plain, inputs: list[str], needs: Needs = LIGHT) -> None:
        config = self.config
        task = task | {"style": config.style.model_dump(), "level": config.bootstrap.level}
        self._add("render", name, "figure", task | {"ashr": config.ashr_components}, inputs, needs)

    def _method_task(self, method: str, alpha: float) -> Plain:
        options = {"components": self.config.ashr_components} if method.startswith("ashr") else {}
        code = code_digest("baseline" if method in baselines.__all__ else "estimator")
        return {"method": method, "alpha": alpha, "options": options, "code": code}

    def _add_experiment(self, name: str, experiment: Plain) -> None:
        seed, trials = self.config.seed, experiment["trials"]
        cells = cells_of(experiment, seed)
        self.cells |= {cell.id: cell for cell in cells}
        tasks = [
            self._method_task(m, a) for m in experiment["methods"] for a in experiment["alpha"]
        ]
        batches = plan_batches(cells, trials, seed, self.root / "work/batches" / name)
        estimates = [path for batch in batches for path in self._add_batch(name, batch, tasks)]

        settings = {key: value for key, value in experiment.items() if key != "figures"}
        task = {"experiment": settings, "seed": seed}
        rows = len(tasks) * sum(len(thresholds_of(cell.question, cell.recipe)) for cell in cells)
        largest = data_needs(max((cell.recipe for cell in cells), key=lambda r: r["n"]))
        needs = table_needs(rows * trials) + largest
        bootstrap = {"bootstrap": self.config.bootstrap.model_dump()}
        self._add("summarise", name, "summary", task | bootstrap, estimates, needs)
        self.tables.append(name)

        follow_up = []
        if experiment.get("follow_up_threshold"):
            draws = Needs(0, trials * sum(data_needs(cell.recipe).seconds for cell in cells))
            inputs = [self.path(f"trials/{name}.csv")]
            self._add("follow_up", name, "summary", task, inputs, needs + draws)
            self.tables.append(f"{name}_follow_up")
            follow_up = [f"tables/{name}_follow_up.csv", f"work/follow_up/{name}.npz"]
        if experiment.get("limit"):
            asked = {k: v for k, v in settings.items() if k not in ("methods", "trials")}
            solves = LIGHT + Needs(0, rows / len(experiment["methods"]))
            self._add("limit", name, "limit", task | {"experiment": asked}, [], solves)
            self.tables.append(f"{name}_limit")
        for title, figure in experiment["figures"].items():
            kind = figure["kind"] or ("curves" if rows > 4 * len(tasks) * len(cells) else "sweep")
            if kind == "curves" and (len(cells) > MOST_CURVE_CELLS or len(experiment["alpha"]) > 1):
                kind = "sweep"
            names = [f"tables/{name}.csv"]
            if kind == "curves":
                names += [*(f"datasets/{cell.id}/trial-0.csv" for cell in cells), *follow_up]
            if kind == "sweep" and experiment.get("limit"):
                names.append(f"tables/{name}_limit.csv")
            inputs = [*map(self.path, names)]
            self._add_figure(title, figure | {"kind": kind}, inputs, largest)
            self.figures.append(title)

    def _add_batch(self, experiment: str, batch: Batch, tasks: list[Plain]) -> list[str]:
        folder = f"{experiment}/{batch.id}"
        manifest = self.path(f"work/batches/{folder}/{MANIFEST}")
        generate = {"units": batch.units, "seed": self.config.seed}
        self.steps["generate"][folder] = Step(generate, [], batch_needs(batch, 0))
        paths = []
        for question in batch.questions:
            needs = batch_needs(batch, sum(map(len, question.values())))
            for method_task in tasks:
                task = method_task | {"question": question}
                name = f"{folder}/{task['method']}-{digest(task)}"
                self.steps["estimate"][name] = Step(task, [manifest], needs)
                paths.append(self.path(f"work/batches/{name}.csv"))
        return paths

    def _add_theory(self) -> None:
        assert self.config.theory
        task = self.config.theory.model_dump(exclude={"effects"}) | {
            "alpha": self.config.alpha,
            "seed": self.config.seed,
        }
        parts = []
        for effect in [*self.config.theory.effects, None]:
            part = task | {"effect": effect, "code": code_digest("theory")}
            needs = LIGHT + Needs(0, task["trials"])
            self.steps["check_theory"][digest(part)] = Step(part, [], needs)
            parts.append(self.path(f"work/theory/{digest(part)}.csv"))
        self._add("join", "theory", "summary", {}, parts[:-1])
        self._add("join", "theory_pilot", "summary", {}, parts[-1:])
        self._add_figure("theory", {"kind": "theory"}, [self.path("tables/theory.csv")])
        self.tables += ["theory", "theory_pilot"]
        self.figures.append("theory")

    def _add_drosophila(self) -> None:
        screen = self.config.drosophila
        assert screen
        self.steps["download_screen"][""] = Step({"url": screen.url, "sha256": screen.sha256})
        self._add("read_screen", "", "screen", {"sha256": screen.sha256}, [self.screen_path])
        statistics = self.path("work/drosophila/statistics.csv")
        parts = []
        for method in screen.methods:
            task = self._method_task(method, self.config.alpha)
            task |= {"sigma": screen.sigma, "thresholds": sorted(screen.thresholds)}
            name = f"{method}-{digest(task)}"
            self.steps["estimate_screen"][name] = Step(task, [statistics])
            parts.append(self.path(f"work/drosophila/{name}.csv"))
        self._add("join", "drosophila", "summary", {}, parts)
        inputs = [self.path("tables/drosophila.csv"), statistics]
        self._add_figure("drosophila", {"kind": "screen"}, inputs)
        if self.runs("drosophila") and self.has_screen:
            self.tables.append("drosophila")
            self.figures.append("drosophila")

    def _add_planning(self) -> None:
        config = self.config
        assert config.planning
        planning = config.planning.model_dump(exclude_unset=True)
        cells, trials = cells_of(planning, config.seed), planning["trials"]
        common = {"alpha": config.alpha, "seed": config.seed}
        asked = {key: planning[key] for key in ("replicates", "corrections", "pilot_replicates")}
        plans = len(asked["replicates"]) * len(asked["corrections"])
        length, parts = _PLANS_A_JOB * (10 if trials >= 5000 else 1), []
        for cell, start in itertools.product(cells, range(0, trials, length)):
            task = common | asked | {"recipe": cell.recipe, "code": code_digest("planning")}
            task |= {"labels": {"cell": cell.id} | cell.values}
            task |= {"start": start, "stop": min(start + length, trials)}
            needs = plan_needs(cell.recipe, plans * min(length, trials - start))
            self.steps["try_plans"][digest(task)] = Step(task, [], needs)
            parts.append(self.path(f"work/planning/{digest(task)}.csv"))
        needs = LIGHT + table_needs(len(cells) * trials * plans)
        self._add("summarise_plans", "", "planning", {}, parts, needs)

        task = common | {"recipe": cells[0].recipe, "replicates": asked["pilot_replicates"]}
        screen = []
        if config.drosophila and "drosophila" in self.tables:
            task["sigma"] = config.drosophila.sigma
            screen = [self.path("work/drosophila/statistics.csv")]
        self._add("design_options", "", "planning", task, screen, plan_needs(cells[0].recipe, 100))
        for name in ("planning", "design_options"):
            self._add_figure(name, {"kind": name}, [self.path(f"tables/{name}.csv")])
            self.tables.append(name)
            self.figures.append(name)

    def _add_datasets(self) -> None:
        for dataset in self.config.datasets or []:
            path = Path(dataset.path).expanduser()
            # Snakemake would miss a file that is replaced by an older one.
            size, changed = (path.stat().st_size, path.stat().st_mtime) if path.exists() else (0, 0)
            task = {"options": dataset.options(self.config.alpha), "file": [size, changed]}
            self._add("estimate_table", dataset.name, "table", task, [str(path)], file_needs(size))

    def _add_claims(self) -> None:
        inputs = [self.path(f"tables/{name}.csv") for name in self.tables]
        if "drosophila" in self.tables:
            inputs.append(self.path("work/drosophila/statistics.csv"))
        self._add("claims", "", "claims", {"seed": self.config.seed}, inputs)
