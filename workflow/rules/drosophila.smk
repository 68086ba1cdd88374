# The real screen, whose file is not ours to distribute.


if study.config.drosophila:

    rule drosophila:
        """The screen's figure and table, with its file downloaded if need be."""
        input:
            study.figure_files("drosophila"),
        localrule: True


# With the file in place there is no such rule, so nothing can replace it or touch the network.
if study.config.drosophila and not study.has_screen:
    if workflow.is_main_process and study.runs("drosophila"):
        logger.info(
            f"Drosophila is left out until {study.screen_path} exists: "
            "`snakemake --cores 1 drosophila` downloads it."
        )

    rule download_screen:
        """Download the screen, and check its SHA-256."""
        input:
            inputs_of("download_screen"),
        output:
            study.screen_path,
        log:
            study.path("logs/download_screen.log"),
        localrule: True
        conda:
            CONDA
        params:
            task=task_of("download_screen"),
        shell:
            command("download_screen")


rule read_screen:
    """Reduce the screen to one statistic for each gene."""
    input:
        inputs_of("read_screen"),
    output:
        study.path("work/drosophila/statistics.csv"),
    log:
        study.path("logs/read_screen.log"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("read_screen"),
        runtime=minutes_of("read_screen"),
    params:
        task=task_of("read_screen"),
    shell:
        command("read_screen")


rule estimate_screen:
    """Run one method on the screen."""
    input:
        inputs_of("estimate_screen"),
    output:
        study.path("work/drosophila/{name}.csv"),
    log:
        study.path("logs/estimate_screen/{name}.log"),
    wildcard_constraints:
        name=names_of("estimate_screen"),
    conda:
        CONDA
    resources:
        mem_mb=memory_of("estimate_screen"),
        runtime=minutes_of("estimate_screen"),
    params:
        task=task_of("estimate_screen"),
    shell:
        command("estimate_screen")
