# Turn estimates into tables, and tables into verdicts.


rule summarise:
    """Summarise each cell of an experiment."""
    input:
        estimates=experiment_estimates,
        stamp=stamp("summarise"),
    output:
        table=RESULTS / "tables/{experiment}.csv",
        page=reported_table(RESULTS / "tables/{experiment}.html"),
        trials=RESULTS / "trials/{experiment}.csv",
    log:
        RESULTS / "logs/summarise/{experiment}.log",
    wildcard_constraints:
        experiment=one_of(EXPERIMENTS),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_summarise),
        runtime=minutes(to_summarise),
    params:
        experiment=lambda wildcards: EXPERIMENTS[wildcards.experiment].settings,
        bootstrap=SETTINGS.bootstrap.model_dump(),
        seed=SETTINGS.seed,
    script:
        "../../scripts/summarise.py"


rule follow_up:
    """Simulate the follow-up that the paper's rule sizes from each pilot."""
    input:
        trials=RESULTS / "trials/{experiment}.csv",
        stamp=stamp("follow_up"),
    output:
        table=RESULTS / "tables/{experiment}_follow_up.csv",
        page=reported_table(RESULTS / "tables/{experiment}_follow_up.html"),
        scores=RESULTS / "work/follow_up/{experiment}.npz",
    log:
        RESULTS / "logs/follow_up/{experiment}.log",
    wildcard_constraints:
        experiment=one_of(EXPERIMENTS),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_follow_up),
        runtime=minutes(to_follow_up),
    params:
        experiment=lambda wildcards: EXPERIMENTS[wildcards.experiment].settings,
        seed=SETTINGS.seed,
    script:
        "../../scripts/follow_up.py"


rule limit:
    """Compute the best median that any valid bound could have."""
    input:
        stamp=stamp("limit"),
    output:
        table=RESULTS / "tables/{experiment}_limit.csv",
        page=reported_table(RESULTS / "tables/{experiment}_limit.html"),
    log:
        RESULTS / "logs/limit/{experiment}.log",
    wildcard_constraints:
        experiment=one_of(EXPERIMENTS),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_find_limits),
        runtime=minutes(to_find_limits),
    params:
        experiment=lambda wildcards: EXPERIMENTS[wildcards.experiment].sweep,
        seed=SETTINGS.seed,
    script:
        "../../scripts/limit.py"


rule join:
    """Stack the parts of a table."""
    input:
        parts=table_parts,
        stamp=stamp("join"),
    output:
        table=RESULTS / "tables/{name}.csv",
        page=reported_table(RESULTS / "tables/{name}.html"),
    log:
        RESULTS / "logs/join/{name}.log",
    wildcard_constraints:
        name="theory|theory_pilot|drosophila",
    conda:
        CONDA
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    script:
        "../../scripts/join.py"


rule claims:
    """Judge the paper's claims by the tables."""
    input:
        tables=table_files(CLAIMED_TABLES),
        screen=SCREEN_STATISTICS if USES_SCREEN else [],
        stamp=stamp("claims"),
    output:
        table=RESULTS / "claims.csv",
        page=report(
            RESULTS / "claims.html",
            caption="../report/claims.rst",
            category="Claims",
            labels={"page": "verdicts"},
        ),
    log:
        RESULTS / "logs/claims.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        seed=SETTINGS.seed,
    script:
        "../../scripts/claims.py"
