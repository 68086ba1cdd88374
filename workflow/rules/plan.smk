# Plan follow-ups, and test the plans' promises.


rule try_plans:
    """Simulate pilot, plan and follow-up for a run of trials."""
    input:
        stamp=stamp("try_plans"),
    output:
        trials=RESULTS / "work/planning/{batch}.csv",
    log:
        RESULTS / "logs/try_plans/{batch}.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_try_plans),
        runtime=minutes(to_try_plans),
    params:
        batch=lambda wildcards: PLANNING_BATCHES[wildcards.batch],
        replicates=lambda _: PLANNING.replicates,
        corrections=lambda _: PLANNING.corrections,
        pilot_replicates=lambda _: PLANNING.pilot_replicates,
        alpha=SETTINGS.alpha,
        seed=SETTINGS.seed,
    script:
        "../../scripts/try_plans.py"


rule summarise_plans:
    """Set what the plans promised beside what their follow-ups found."""
    input:
        trials=[RESULTS / f"work/planning/{batch}.csv" for batch in PLANNING_BATCHES],
        stamp=stamp("summarise_plans"),
    output:
        table=RESULTS / "tables/planning.csv",
        page=reported_table(RESULTS / "tables/planning.html"),
    log:
        RESULTS / "logs/summarise_plans.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_summarise_plans),
        runtime=minutes(to_summarise_plans),
    script:
        "../../scripts/summarise_plans.py"


rule design_options:
    """Cost against guaranteed discoveries, for a simulated pilot and the screen."""
    input:
        screen=SCREEN_STATISTICS if USES_SCREEN else [],
        stamp=stamp("design_options"),
    output:
        table=RESULTS / "tables/design_options.csv",
        page=reported_table(RESULTS / "tables/design_options.html"),
    log:
        RESULTS / "logs/design_options.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_plan_designs),
        runtime=minutes(to_plan_designs),
    params:
        recipe=lambda _: PLANNING_CELLS[0].recipe,
        pilot_replicates=lambda _: PLANNING.pilot_replicates,
        sigma=SCREEN.sigma if USES_SCREEN else None,
        alpha=SETTINGS.alpha,
        seed=SETTINGS.seed,
    script:
        "../../scripts/design_options.py"
