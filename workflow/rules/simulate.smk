# Generate datasets, and run the methods on them. A batch is a job's worth of trials.


rule generate:
    """Draw a batch's datasets, and record their recipes and their checksum."""
    input:
        stamp=stamp("generate"),
    output:
        manifest=RESULTS / "work/batches/{experiment}/{batch}/datasets.json",
    log:
        RESULTS / "logs/generate/{experiment}/{batch}.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_generate),
        runtime=minutes(to_generate),
    params:
        units=lambda wildcards: batch_of(wildcards).units,
        seed=SETTINGS.seed,
    script:
        "../../scripts/generate.py"


rule estimate:
    """Run methods, such as ks+sharp, on a batch. A question is thresholds and an alpha."""
    input:
        manifest=RESULTS / "work/batches/{experiment}/{batch}/datasets.json",
        stamp=stamp("estimate"),
    output:
        estimates=RESULTS / "work/batches/{experiment}/{batch}/{question}/{methods}.csv",
    log:
        RESULTS / "logs/estimate/{experiment}/{batch}/{question}/{methods}.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_estimate),
        runtime=minutes(to_estimate),
    params:
        methods=lambda wildcards: wildcards.methods.split("+"),
        question=lambda wildcards: batch_of(wildcards).questions[wildcards.question],
        ashr_components=lambda wildcards: ashr_components(wildcards.methods),
    script:
        "../../scripts/estimate.py"


rule dataset:
    """Write one trial's effects and statistics."""
    input:
        stamp=stamp("dataset"),
    output:
        dataset=RESULTS / "datasets/{cell}/trial-{trial}.csv",
    log:
        RESULTS / "logs/dataset/{cell}-{trial}.log",
    wildcard_constraints:
        trial=r"\d+",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_write_dataset),
        runtime=minutes(to_write_dataset),
    params:
        recipe=recipe_of,
        trial=lambda wildcards: int(wildcards.trial),
        seed=SETTINGS.seed,
    script:
        "../../scripts/dataset.py"
