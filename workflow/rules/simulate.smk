# Generate datasets and run the methods on them.


rule generate:
    """Draw a batch's datasets, and record their recipes and checksums."""
    input:
        inputs_of("generate"),
    output:
        study.path("work/batches/{name}/datasets.json"),
    log:
        study.path("logs/generate/{name}.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("generate"),
        runtime=minutes_of("generate"),
    params:
        task=task_of("generate"),
    shell:
        command("generate")


rule estimate:
    """Run one method on every dataset of a batch."""
    input:
        inputs_of("estimate"),
    output:
        study.path("work/batches/{name}.csv"),
    log:
        study.path("logs/estimate/{name}.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("estimate"),
        runtime=minutes_of("estimate"),
    params:
        task=task_of("estimate"),
    shell:
        command("estimate")


rule dataset:
    """Write one trial's effects and statistics."""
    input:
        inputs_of("dataset"),
    output:
        study.path("datasets/{cell}/trial-{trial}.csv"),
    log:
        study.path("logs/dataset/{cell}-{trial}.log"),
    wildcard_constraints:
        trial=r"\d+",
    conda:
        CONDA
    resources:
        mem_mb=memory_of("dataset"),
        runtime=minutes_of("dataset"),
    params:
        task=task_of("dataset"),
    shell:
        command("dataset")


rule check_theory:
    """Hold the paper's sample sizes against simulation."""
    input:
        inputs_of("check_theory"),
    output:
        study.path("work/theory/{name}.csv"),
    log:
        study.path("logs/check_theory/{name}.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("check_theory"),
        runtime=minutes_of("check_theory"),
    params:
        task=task_of("check_theory"),
    shell:
        command("check_theory")
