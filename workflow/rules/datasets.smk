# The user's own tables.


rule estimate_table:
    """Do what `nonnull estimate` does, for one entry of the config's datasets."""
    input:
        inputs_of("estimate_table"),
    output:
        report(
            study.path("estimates/{name}.html"),
            caption="../report/estimate.rst",
            category="Datasets",
            labels={"dataset": "{name}"},
        ),
        study.path("estimates/{name}.json"),
        study.path("estimates/{name}.csv"),
    log:
        study.path("logs/estimate_table/{name}.log"),
    wildcard_constraints:
        name=names_of("estimate_table"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("estimate_table"),
        runtime=minutes_of("estimate_table"),
    params:
        task=task_of("estimate_table"),
    shell:
        command("estimate_table")
