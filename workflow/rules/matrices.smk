# The bounds on simulated matrices whose rows are correlated.


if MATRICES:

    rule correlated_matrices:
        """Only this experiment's figure and table."""
        input:
            figures=figure_files(["correlated_matrices"]),
        localrule: True


rule try_matrices:
    """Run each bound on a run of simulated matrices."""
    input:
        stamp=stamp("try_matrices"),
    output:
        trials=RESULTS / "work/matrices/{batch}.csv",
    log:
        RESULTS / "logs/try_matrices/{batch}.log",
    wildcard_constraints:
        batch=one_of(MATRIX_BATCHES),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_try_matrices),
        runtime=minutes(to_try_matrices),
    params:
        batch=lambda wildcards: MATRIX_BATCHES[wildcards.batch],
        alpha=lambda _: MATRICES.level(SETTINGS.alpha),
        seed=SETTINGS.seed,
    script:
        "../../scripts/try_matrices.py"


rule summarise_matrices:
    """Summarise each bound's errors and counts."""
    input:
        parts=[RESULTS / f"work/matrices/{batch}.csv" for batch in MATRIX_BATCHES],
        stamp=stamp("summarise_matrices"),
    output:
        table=RESULTS / "tables/correlated_matrices.csv",
        page=reported_table(RESULTS / "tables/correlated_matrices.html"),
        trials=RESULTS / "trials/correlated_matrices.csv",
    log:
        RESULTS / "logs/summarise_matrices.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_summarise_matrices),
        runtime=minutes(to_summarise_matrices),
    params:
        bootstrap=SETTINGS.bootstrap.model_dump(),
        seed=SETTINGS.seed,
    script:
        "../../scripts/summarise_matrices.py"
