# The user's own tables.


rule estimate_table:
    """Do what `nonnull estimate` does, for one entry of the config's datasets."""
    input:
        table=dataset_file,
        stamp=stamp("estimate_table"),
    output:
        page=report(
            RESULTS / "estimates/{name}.html",
            caption="../report/estimate.rst",
            category="Datasets",
            labels={"dataset": "{name}"},
        ),
        record=RESULTS / "estimates/{name}.json",
        counts=RESULTS / "estimates/{name}.csv",
    log:
        RESULTS / "logs/estimate_table/{name}.log",
    wildcard_constraints:
        name=one_of(DATASETS),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_estimate_table),
        runtime=minutes(to_estimate_table),
    params:
        options=lambda wildcards: DATASETS[wildcards.name].options(SETTINGS.alpha),
        # Snakemake would miss a file that is replaced by an older one.
        file_version=size_and_time,
    script:
        "../../scripts/estimate_table.py"
