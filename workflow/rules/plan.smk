# Plan follow-ups, and test the plans' promises.


rule try_plans:
    """Simulate pilot, plan and follow-up for a run of trials."""
    input:
        inputs_of("try_plans"),
    output:
        study.path("work/planning/{name}.csv"),
    log:
        study.path("logs/try_plans/{name}.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("try_plans"),
        runtime=minutes_of("try_plans"),
    params:
        task=task_of("try_plans"),
    shell:
        command("try_plans")


rule summarise_plans:
    """Set what the plans promised beside what their follow-ups found."""
    input:
        inputs_of("summarise_plans"),
    output:
        table_outputs("planning"),
    log:
        study.path("logs/summarise_plans.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("summarise_plans"),
        runtime=minutes_of("summarise_plans"),
    params:
        task=task_of("summarise_plans"),
    shell:
        command("summarise_plans")


rule design_options:
    """Cost against guaranteed discoveries, for a simulated pilot and the screen."""
    input:
        inputs_of("design_options"),
    output:
        table_outputs("design_options"),
    log:
        study.path("logs/design_options.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("design_options"),
        runtime=minutes_of("design_options"),
    params:
        task=task_of("design_options"),
    shell:
        command("design_options")
