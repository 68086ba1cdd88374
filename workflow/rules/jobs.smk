# What every job has: a stamp that says when to run it again, and what it asks of a cluster.

from inspect import signature

from nonnull.io.files import write_text
from nonnull.study.fingerprint import code_digest
from nonnull.study.methods import module_of
from nonnull.study.resources import (
    LIGHT,
    batch_needs,
    data_needs,
    file_needs,
    follow_up_needs,
    plan_needs,
    solve_needs,
    summary_needs,
    table_needs,
)
from nonnull.study.sweep import digest

CONDA = str(HOME / "envs/environment.yaml")

JOB_ENVIRONMENT = [
    # One BLAS thread, whatever the job has, so that sums are always taken in the same order.
    "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1",
    # glibc then keeps a trial's memory for the next, where it would ask the system again.
    "MALLOC_MMAP_THRESHOLD_=32000000 MALLOC_TRIM_THRESHOLD_=64000000",
]
shell.prefix(f"set -euo pipefail; export {' '.join(JOB_ENVIRONMENT)}; ")


def stamp(rule_name):
    """An input that changes whenever the job's parameters, list of inputs or code do.

    Snakemake does not see the code that a script imports, and forgets the rest with .snakemake/.
    """

    def refreshed(wildcards):
        # A folder each, since Snakemake lists a folder once and would miss a later stamp.
        path = RESULTS.joinpath("work/stamps", rule_name, *wildcards, "stamp")
        if workflow.is_main_process:
            content = digest(
                job_recipe(workflow.get_rule(rule_name), wildcards, refreshed)
            )
            if not (path.is_file() and path.read_bytes() == content.encode()):
                write_text(path, content)
        return path

    return refreshed


def job_recipe(definition, wildcards, own_stamp):
    def resolved(items):
        for item in items:
            item = getattr(item, "callable", None) or item
            if not callable(item):
                yield item
            # A function of the job's files or resources as well cannot be asked this early.
            elif item is not own_stamp and len(signature(item).parameters) == 1:
                yield item(wildcards)

    inputs = [
        os.path.relpath(path, RESULTS) for path in flatten(resolved(definition.input))
    ]
    return [
        repr(list(resolved(definition.params))),
        inputs,
        code_of(definition, wildcards),
    ]


def code_of(definition, wildcards):
    """A hash of the job's script, of all that it imports, and of the methods that it runs."""
    script = Path(str(definition.basedir), definition.script).resolve()
    methods = wildcards.methods.split("+") if "methods" in wildcards.keys() else []
    return code_digest(script, *sorted(set(map(module_of, methods))))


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


def to_estimate_table(wildcards):
    return file_needs(dataset_file(wildcards).stat().st_size)
