# The paper's sample sizes. Rule join makes the tables.


rule check_theory:
    """Simulate the sample sizes for one effect, or the pilots of Proposition 3.1."""
    input:
        stamp=stamp("check_theory"),
    output:
        part=RESULTS / "work/theory/{part}.csv",
    log:
        RESULTS / "logs/check_theory/{part}.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(to_check_theory),
        runtime=minutes(to_check_theory),
    params:
        effect=lambda wildcards: (
            None if wildcards.part == "pilot" else float(wildcards.part)
        ),
        zeta=lambda _: SETTINGS.theory.zeta,
        trials=lambda _: SETTINGS.theory.trials,
        alpha=SETTINGS.alpha,
        seed=SETTINGS.seed,
    script:
        "../../scripts/check_theory.py"
