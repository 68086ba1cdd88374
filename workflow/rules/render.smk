# Draw the figures.


rule render:
    """Draw one figure, in every format."""
    input:
        inputs_of("render"),
    output:
        figure_outputs(),
    log:
        study.path("logs/render/{name}.log"),
    wildcard_constraints:
        name=names_of("render"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("render"),
        runtime=minutes_of("render"),
    params:
        task=task_of("render"),
    shell:
        command("render")
