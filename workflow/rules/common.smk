# Load the config, plan the study, and give the rules what they share.

import json
import os
import re
import shlex
import sys
from pathlib import Path

HOME = Path(workflow.basedir)
CONDA = str(HOME / "envs/environment.yaml")
# A checkout runs its own code, whichever nonnull is installed.
if (HOME / "src/nonnull").is_dir():
    sys.path.insert(0, str(HOME / "src"))

from nonnull.study.layout import Study
from nonnull.study.loading import ConfigError, load_config, read_config


def planned_study():
    files = dict.fromkeys(
        [(HOME / "config.yaml").resolve(), Path("config.yaml").resolve()]
    )
    try:
        # Snakemake has merged these already, but lets a key that is given twice pass.
        for path in workflow.overwrite_configfiles or []:
            read_config(Path(path))
        settings = load_config([*(read_config(f) for f in files if f.exists()), config])
        if workflow.is_main_process:
            from nonnull.study.checks import check_config

            check_config(settings)
        planned = Study(settings)
        if workflow.is_main_process:
            planned.refresh_stamps()
    except ConfigError as error:
        stop(f"Error in the config: {error}")
    except OSError as error:
        stop(
            f"Error in the config: results_dir: cannot write {error.filename}: {error.strerror}"
        )
    return planned


def stop(message):
    print(message, file=sys.stderr)
    sys.exit(2)


def record_run():
    from nonnull.study.record import record_run

    record_run(study)


def show_errors(main_log):
    """Repeat the last line of each failed job's log, which says what went wrong."""
    paths = main_log if isinstance(main_log, list) else [main_log]
    text = "".join(Path(path).read_text() for path in paths if path)
    for path in dict.fromkeys(re.findall(r"log: (.+?\.log) \(check log", text)):
        if Path(path).is_file() and (lines := Path(path).read_text().splitlines()):
            print(f"{path}: {lines[-1]}", file=sys.stderr)


def step(job, wildcards):
    if job == "dataset":
        return study.dataset(wildcards.cell, int(wildcards.trial))
    return study.steps[job][wildcards.get("name", "")]


def inputs_of(job):
    return lambda wildcards: step(job, wildcards).inputs


def task_of(job):
    return lambda wildcards: json.dumps(step(job, wildcards).task, sort_keys=False)


def memory_of(job):
    return lambda wildcards, attempt, threads: step(job, wildcards).needs.mem_mb(
        attempt, threads
    )


def minutes_of(job):
    return lambda wildcards, attempt: step(job, wildcards).needs.minutes(attempt)


def names_of(job):
    return "|".join(map(re.escape, study.steps[job])) or "(?!)"


def command(script):
    """A shell job starts several times faster than a script job."""
    in_conda = any(
        m.name == "CONDA" for m in workflow.deployment_settings.deployment_method
    )
    # One BLAS thread, whatever the job has, so that sums are always taken in the same order.
    words = ["env", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1"]
    if (HOME / "src/nonnull").is_dir():
        paths = filter(None, [str(HOME / "src"), os.environ.get("PYTHONPATH")])
        words.append(f"PYTHONPATH={os.pathsep.join(paths)}")
    python = "python" if in_conda else sys.executable
    start = shlex.join([*words, python, str(HOME / f"scripts/{script}.py")])
    files = "--inputs {input:q} --outputs {output:q} > {log:q} 2>&1"
    return " ".join([start, "--task {params.task:q} --threads {threads}", files])


def table_outputs(name):
    """A table for programs, and its page for the report."""
    page = report(
        study.path(f"tables/{name}.html"),
        caption=str(HOME / "workflow/report/table.rst"),
        category="Tables",
        labels={"table": name},
    )
    return [study.path(f"tables/{name}.csv"), page]


def figure_outputs():
    """Every format. The report shows one that browsers draw, if there is one."""
    paths = study.figure_files("{name}")
    shown = next((path for path in paths if not path.endswith(".pdf")), paths[0])
    caption = str(HOME / "workflow/report/figure.rst")
    figure = report(
        shown, caption=caption, category="Figures", labels={"figure": "{name}"}
    )
    return [figure if path == shown else path for path in paths]


study = planned_study()
