# What a job runs in, and the memory and time that it asks of a cluster.

from nonnull.study.resources import (
    LIGHT,
    batch_needs,
    data_needs,
    file_needs,
    follow_up_needs,
    matrix_file_needs,
    matrix_needs,
    plan_needs,
    solve_needs,
    summary_needs,
    table_needs,
)

CONDA = str(HOME / "envs/environment.yaml")

JOB_ENVIRONMENT = [
    # One BLAS thread, whatever the job has, so that sums are always taken in the same order.
    "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1",
    # glibc then keeps a trial's memory for the next, where it would ask the system again.
    "MALLOC_MMAP_THRESHOLD_=32000000 MALLOC_TRIM_THRESHOLD_=64000000",
]
shell.prefix(f"set -euo pipefail; export {' '.join(JOB_ENVIRONMENT)}; ")


def memory(needs=lambda wildcards: LIGHT):
    return lambda wildcards, attempt, threads: needs(wildcards).mem_mb(attempt, threads)


def minutes(needs=lambda wildcards: LIGHT):
    return lambda wildcards, attempt: needs(wildcards).minutes(attempt)


def to_generate(wildcards):
    return batch_needs(batch_of(wildcards), {}, 0)


def to_estimate(wildcards):
    batch, methods = batch_of(wildcards), wildcards.methods.split("+")
    return batch_needs(batch, batch.questions[wildcards.question], len(methods))


def to_write_dataset(wildcards):
    return data_needs(recipe_of(wildcards))


def to_summarise(wildcards):
    return summary_needs(EXPERIMENTS[wildcards.experiment])


def to_follow_up(wildcards):
    return follow_up_needs(EXPERIMENTS[wildcards.experiment])


def to_find_limits(wildcards):
    experiment = EXPERIMENTS[wildcards.experiment]
    return solve_needs(experiment.threshold_count * len(experiment.settings["alpha"]))


def to_render(wildcards):
    experiment = EXPERIMENTS.get(FIGURES[wildcards.name]["table"])
    return data_needs(experiment.largest_recipe) if experiment else LIGHT


def to_check_theory(wildcards):
    return solve_needs(SETTINGS.theory.trials)


def to_try_plans(wildcards):
    batch = PLANNING_BATCHES[wildcards.batch]
    designs = len(PLANNING.replicates) * len(PLANNING.corrections)
    return plan_needs(batch["recipe"], designs * (batch["stop"] - batch["start"]))


def to_summarise_plans(wildcards):
    designs = len(PLANNING.replicates) * len(PLANNING.corrections)
    return LIGHT + table_needs(len(PLANNING_CELLS) * PLANNING.trials * designs)


def to_plan_designs(wildcards):
    return plan_needs(PLANNING_CELLS[0].recipe, 100)


def to_try_matrices(wildcards):
    batch = MATRIX_BATCHES[wildcards.batch]
    return matrix_needs(batch["recipe"], batch["stop"] - batch["start"])


def to_summarise_matrices(wildcards):
    methods = 4
    return LIGHT + table_needs(len(MATRIX_CELLS) * MATRICES.trials * methods)


def to_estimate_table(wildcards):
    return file_needs(dataset_bytes(wildcards))


def to_compare_matrix(wildcards):
    return matrix_file_needs(dataset_bytes(wildcards))


def dataset_bytes(wildcards):
    return sum(status.st_size for status in DATASETS[wildcards.name].statuses)
