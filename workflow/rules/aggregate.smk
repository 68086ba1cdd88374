# Turn estimates into tables and verdicts.


rule summarise:
    """Summarise each cell of an experiment."""
    input:
        inputs_of("summarise"),
    output:
        table_outputs("{name}"),
        study.path("trials/{name}.csv"),
    log:
        study.path("logs/summarise/{name}.log"),
    wildcard_constraints:
        name=names_of("summarise"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("summarise"),
        runtime=minutes_of("summarise"),
    params:
        task=task_of("summarise"),
    shell:
        command("summarise")


rule follow_up:
    """Simulate the follow-up that the paper's rule sizes from each pilot."""
    input:
        inputs_of("follow_up"),
    output:
        table_outputs("{name}_follow_up"),
        study.path("work/follow_up/{name}.npz"),
    log:
        study.path("logs/follow_up/{name}.log"),
    wildcard_constraints:
        name=names_of("follow_up"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("follow_up"),
        runtime=minutes_of("follow_up"),
    params:
        task=task_of("follow_up"),
    shell:
        command("follow_up")


rule limit:
    """Compute the best median that any valid bound could have."""
    input:
        inputs_of("limit"),
    output:
        table_outputs("{name}_limit"),
    log:
        study.path("logs/limit/{name}.log"),
    wildcard_constraints:
        name=names_of("limit"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("limit"),
        runtime=minutes_of("limit"),
    params:
        task=task_of("limit"),
    shell:
        command("limit")


rule join:
    """Stack the parts of a table."""
    input:
        inputs_of("join"),
    output:
        table_outputs("{name}"),
    log:
        study.path("logs/join/{name}.log"),
    wildcard_constraints:
        name=names_of("join"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("join"),
        runtime=minutes_of("join"),
    params:
        task=task_of("join"),
    shell:
        command("join")


rule claims:
    """Judge the paper's claims by the tables."""
    input:
        inputs_of("claims"),
    output:
        study.path("claims.csv"),
        report(
            study.path("claims.html"),
            caption="../report/claims.rst",
            category="Claims",
            labels={"page": "verdicts"},
        ),
    log:
        study.path("logs/claims.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("claims"),
        runtime=minutes_of("claims"),
    params:
        task=task_of("claims"),
    shell:
        command("claims")
