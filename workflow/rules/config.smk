# Read and check the config, and expand it into the values that the rules' wildcards take.

import os
import sys
from pathlib import Path

HOME = Path(workflow.basedir)
# A checkout runs its own code, whichever nonnull is installed.
if (HOME / "src/nonnull").is_dir():
    sys.path.insert(0, str(HOME / "src"))
    paths = filter(None, [str(HOME / "src"), os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(paths))

from nonnull.study.batches import MATRICES_A_JOB, PLANS_A_JOB, plan_batches, trial_runs
from nonnull.study.config.loading import ConfigError, load_config, read_config
from nonnull.study.experiments import chosen_experiments
from nonnull.study.sweep import cells_of, matrix_cells


def checked_settings():
    files = dict.fromkeys(
        [(HOME / "config.yaml").resolve(), Path("config.yaml").resolve()]
    )
    try:
        # Snakemake has merged these already, but lets a key that is given twice pass.
        for path in workflow.overwrite_configfiles or []:
            read_config(Path(path))
        settings = load_config([*(read_config(f) for f in files if f.exists()), config])
        if workflow.is_main_process:
            from nonnull.study.config.checks import check_config

            check_config(settings)
            Path(settings.results_dir, "work/stamps").expanduser().mkdir(
                parents=True, exist_ok=True
            )
        return settings
    except ConfigError as error:
        stop(f"Error in the config: {error}")
    except OSError as error:
        stop(
            f"Error in the config: results_dir: cannot write {error.filename}: {error.strerror}"
        )


def stop(message):
    print(message, file=sys.stderr)
    sys.exit(2)


SETTINGS = checked_settings()
RESULTS = Path(SETTINGS.results_dir).expanduser()

EXPERIMENTS = chosen_experiments(SETTINGS)
CELLS = {cell.id: cell for each in EXPERIMENTS.values() for cell in each.cells}
BATCHES = {
    name: plan_batches(
        each.cells,
        each.settings["trials"],
        each.settings["alpha"],
        RESULTS / "work/batches" / name,
    )
    for name, each in EXPERIMENTS.items()
}

SCREEN = SETTINGS.drosophila
SCREEN_FILE = SCREEN and Path(SCREEN.path).expanduser()
USES_SCREEN = SETTINGS.runs("drosophila") and SCREEN_FILE.is_file()

PLANNING = SETTINGS.planning if SETTINGS.runs("planning") else None
PLANNING_CELLS, PLANNING_BATCHES = [], {}
if PLANNING:
    PLANNING_CELLS = cells_of(PLANNING.model_dump(exclude_unset=True), SETTINGS.seed)
    PLANNING_BATCHES = trial_runs(PLANNING_CELLS, PLANNING.trials, PLANS_A_JOB)

MATRICES, MATRIX_BATCHES = None, {}
if SETTINGS.runs("correlated_matrices"):
    MATRICES = SETTINGS.correlated_matrices
    MATRIX_CELLS = matrix_cells(MATRICES.model_dump(), SETTINGS.seed)
    MATRIX_BATCHES = trial_runs(MATRIX_CELLS, MATRICES.trials, MATRICES_A_JOB)

DATASETS = {}
if SETTINGS.runs("datasets"):
    DATASETS = {dataset.name: dataset for dataset in SETTINGS.datasets}


def batch_of(wildcards):
    return BATCHES[wildcards.experiment][wildcards.batch]


def recipe_of(wildcards):
    if wildcards.cell not in CELLS:
        stop(f"No cell is called {wildcards.cell}; see the cell column of the tables.")
    return CELLS[wildcards.cell].recipe


def dataset_file(key):
    """An input: the file that this key of a dataset names, if it has the key."""
    return lambda wildcards: DATASETS[wildcards.name].files.get(key, [])


def sizes_and_times(wildcards):
    """Snakemake would miss a file that is replaced by an older one."""
    statuses = DATASETS[wildcards.name].statuses
    return [[status.st_size, status.st_mtime] for status in statuses]


def ashr_components(methods):
    """None where it makes no difference, so that changing it reruns only ashr."""
    return SETTINGS.ashr_components if "ashr" in methods else None
