"""The experiments that a config switches on, with their defaults filled in."""

from dataclasses import dataclass
from functools import cached_property

from nonnull.study.config.schema import Config, Figure
from nonnull.study.sweep import Cell, Plain, cells_of, thresholds_of

_MOST_CURVE_CELLS = 4


@dataclass(frozen=True)
class ChosenExperiment:
    """`settings` say what to simulate and ask, and `figures` what to draw, in plain values."""

    settings: Plain
    figures: dict[str, Plain]
    seed: int

    @cached_property
    def cells(self) -> list[Cell]:
        return cells_of(self.settings, self.seed)

    @cached_property
    def threshold_count(self) -> int:
        """Over all the cells."""
        return sum(len(thresholds_of(cell.question, cell.recipe)) for cell in self.cells)

    @property
    def sweep(self) -> Plain:
        """The settings, less those that say how it is simulated."""
        return {k: v for k, v in self.settings.items() if k not in ("methods", "trials")}

    @property
    def largest_recipe(self) -> Plain:
        return max((cell.recipe for cell in self.cells), key=lambda recipe: recipe["n"])

    def kind_of(self, figure: Plain) -> str:
        """Curves suit many thresholds, but have room for only a few cells and one alpha."""
        many_thresholds = self.threshold_count > 4 * len(self.cells)
        kind = figure["kind"] or ("curves" if many_thresholds else "sweep")
        crowded = len(self.cells) > _MOST_CURVE_CELLS or len(self.settings["alpha"]) > 1
        return "sweep" if kind == "curves" and crowded else kind


def chosen_experiments(config: Config) -> dict[str, ChosenExperiment]:
    chosen = {}
    for name, experiment in config.experiments.items():
        if experiment is not None and name in (config.only or [name]):
            settings = experiment.model_dump(exclude_unset=True, exclude={"figures"}) | {
                "alpha": experiment.alpha or [config.alpha],
                "trials": experiment.trials,
                "methods": experiment.methods,
            }
            figures = {name: Figure()} if experiment.figures is None else experiment.figures
            drawn = {title: figure.model_dump() for title, figure in figures.items() if figure}
            chosen[name] = ChosenExperiment(settings, drawn, config.seed)
    return chosen
