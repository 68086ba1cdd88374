# Reproduce Brennan, Korlakai Vinayak and Jamieson (ICML 2020). Settings are in config.yaml.


include: "workflow/rules/common.smk"


report: "workflow/report/overview.rst"


rule all:
    input:
        study.outputs(),
    localrule: True


include: "workflow/rules/simulate.smk"
include: "workflow/rules/drosophila.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/render.smk"


onstart:
    record_run()


onerror:
    show_errors(log)
