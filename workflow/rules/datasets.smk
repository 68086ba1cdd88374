# The user's own tables and matrices.


rule estimate_table:
    """Do what `nonnull estimate` does, for one table of the config's datasets."""
    input:
        table=dataset_file("path"),
        sets=dataset_file("sets"),
        stamp=stamp("estimate_table", folder="estimates"),
    output:
        page=reported_dataset(RESULTS / "estimates/{name}.html"),
        record=RESULTS / "estimates/{name}.json",
        counts=RESULTS / "estimates/{name}.csv",
    log:
        RESULTS / "logs/estimate_table/{name}.log",
    wildcard_constraints:
        name=one_of(name for name in DATASETS if not DATASETS[name].is_matrix),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_estimate_table),
        runtime=minutes(to_estimate_table),
    params:
        options=lambda wildcards: DATASETS[wildcards.name].options(SETTINGS.alpha),
        file_versions=sizes_and_times,
    script:
        "../../scripts/estimate_table.py"


rule compare_matrix:
    """Do what `nonnull compare` does, for one matrix of the config's datasets."""
    input:
        matrix=dataset_file("path"),
        samples=dataset_file("samples"),
        pool_features=dataset_file("pool_features"),
        control_features=dataset_file("control_features"),
        sets=dataset_file("sets"),
        stamp=stamp("compare_matrix", folder="estimates"),
    output:
        page=reported_dataset(RESULTS / "estimates/{name}.html"),
        record=RESULTS / "estimates/{name}.json",
        counts=RESULTS / "estimates/{name}.csv",
        features=RESULTS / "estimates/{name}.features.csv",
    log:
        RESULTS / "logs/compare_matrix/{name}.log",
    wildcard_constraints:
        name=one_of(name for name in DATASETS if DATASETS[name].is_matrix),
    conda:
        CONDA
    resources:
        mem_mb=memory(to_compare_matrix),
        runtime=minutes(to_compare_matrix),
    params:
        options=lambda wildcards: DATASETS[wildcards.name].options(SETTINGS.alpha),
        file_versions=sizes_and_times,
    script:
        "../../scripts/compare_matrix.py"
