# Reproduce Brennan, Korlakai Vinayak and Jamieson (ICML 2020). Settings are in config.yaml.
#
#   generate -> estimate -> summarise -> render -> index
#                                     -> claims ->


include: "workflow/rules/config.smk"
include: "workflow/rules/files.smk"
include: "workflow/rules/stamps.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/run.smk"


report: "workflow/report/overview.rst"


rule all:
    """Everything that the config asks for."""
    input:
        all_outputs(),
    localrule: True


rule paper:
    """Only the paper's figures and claims."""
    input:
        figures=figure_files(PAPER_FIGURES),
        claims=RESULTS / "claims.html",
        page=RESULTS / "index.html",
    localrule: True


include: "workflow/rules/simulate.smk"
include: "workflow/rules/summarise.smk"
include: "workflow/rules/render.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/drosophila.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/matrices.smk"
include: "workflow/rules/datasets.smk"


onstart:
    start_run()


onsuccess:
    say_what_was_made()


onerror:
    show_errors(log)
