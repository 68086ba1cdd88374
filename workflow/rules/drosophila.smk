# The real screen, whose file is not ours to distribute. Rule join makes its table.


if SCREEN:

    rule drosophila:
        """The screen's figure and table, with its file downloaded if need be."""
        input:
            figures=figure_files(["drosophila"]),
        localrule: True


# With the file in place there is no such rule, so nothing can replace it or touch the network.
if SCREEN and not SCREEN_FILE.is_file():
    if workflow.is_main_process and SETTINGS.runs("drosophila"):
        logger.info(
            f"Drosophila is left out until {SCREEN_FILE} exists: "
            "`snakemake --cores 1 drosophila` downloads it."
        )

    rule download_screen:
        """Download the screen, and check its SHA-256."""
        output:
            wells=SCREEN_FILE,
        log:
            RESULTS / "logs/download_screen.log",
        localrule: True
        conda:
            CONDA
        params:
            url=SCREEN.url,
            sha256=SCREEN.sha256,
        script:
            "../../scripts/download_screen.py"


rule read_screen:
    """Reduce the screen to one statistic for each gene."""
    input:
        wells=lambda _: SCREEN_FILE,
        stamp=stamp("read_screen"),
    output:
        statistics=SCREEN_STATISTICS,
    log:
        RESULTS / "logs/read_screen.log",
    conda:
        CONDA
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        sha256=lambda _: SCREEN.sha256,
    script:
        "../../scripts/read_screen.py"


rule estimate_screen:
    """Run one method on the screen."""
    input:
        statistics=SCREEN_STATISTICS,
        stamp=stamp("estimate_screen"),
    output:
        part=RESULTS / "work/drosophila/{methods}.csv",
    log:
        RESULTS / "logs/estimate_screen/{methods}.log",
    wildcard_constraints:
        methods=one_of(SCREEN.methods if SCREEN else []),
    conda:
        CONDA
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        method=lambda wildcards: wildcards.methods,
        thresholds=lambda _: sorted(SCREEN.thresholds),
        sigma=lambda _: SCREEN.sigma,
        alpha=SETTINGS.alpha,
        ashr_components=lambda wildcards: ashr_components(wildcards.methods),
    script:
        "../../scripts/estimate_screen.py"
