# Draw the figures, and gather everything on one page.


rule render:
    """Draw one figure from its table, in every format. Some kinds need more than that."""
    input:
        table=figure_table,
        limit=for_figures("sweep", "tables/{table}_limit.csv", "limit"),
        datasets=first_trials,
        follow_ups=for_figures(
            "curves", "tables/{table}_follow_up.csv", "follow_up_threshold"
        ),
        follow_up_scores=for_figures(
            "curves", "work/follow_up/{table}.npz", "follow_up_threshold"
        ),
        screen=for_figures("screen", "work/drosophila/statistics.csv"),
        stamp=stamp("render"),
    output:
        figures=reported_figure(figure_files(["{name}"])),
    log:
        RESULTS / "logs/render/{name}.log",
    wildcard_constraints:
        name=one_of(FIGURES),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_render),
        runtime=minutes(to_render),
    params:
        figure=lambda wildcards: FIGURES[wildcards.name],
        caption=lambda wildcards: about_figure(wildcards.name)["caption"],
        style=SETTINGS.style.model_dump(),
        bootstrap_level=SETTINGS.bootstrap.level,
        ashr_components=SETTINGS.ashr_components,
    script:
        "../../scripts/render.py"


rule index:
    """Show each figure with its caption and its table, and then the claims."""
    input:
        figures=lambda _: figure_files(shown(ALL_FIGURES, PAPER_FIGURES)),
        tables=lambda _: table_files(shown(TABLES, [*CLAIMED_TABLES, "design_options"])),
        reports=lambda _: [
            RESULTS / path
            for name in shown(DATASETS, [])
            for path in dataset_outputs(name)
        ],
        claims=RESULTS / "claims.csv",
        stamp=stamp("index"),
    output:
        page=RESULTS / "index.html",
    log:
        RESULTS / "logs/index.log",
    localrule: True
    conda:
        CONDA
    params:
        figures=lambda _: {
            name: about_figure(name) for name in shown(ALL_FIGURES, PAPER_FIGURES)
        },
        datasets=lambda _: {name: dataset_outputs(name) for name in shown(DATASETS, [])},
    script:
        "../../scripts/index.py"
