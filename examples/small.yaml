# Every rule of the workflow, in about a minute: snakemake --cores 2 --configfile examples/small.yaml
results_dir: results-small
only: [consistency, heat_map, baselines, sharpness, poisson_binomial, pilot, coverage, theory, drosophila,
       planning, correlated_matrices, datasets]
style: {dpi: 100}
experiments:
  consistency: {n: [1000, 10_000, 100_000], effect: [1, 3], trials: 5}
  heat_map: {zeta: [0.01, 0.3], effect: [0.1, 1, 2], trials: 3}
  baselines: {n: [1e3, 1e4], effect: [1, 2], trials: 3}
  sharpness:
    trials: 3
    methods: [ks, sharp]
    cases: {dense: null, sparse: {effect: [3, 4]}, very_sparse: null}
  poisson_binomial: {trials: 2}
  pilot: {trials: 3}
  coverage:
    trials: 20
    methods: [ks]
    cases: {gaussian_null: null, binomial: null}
theory: {effects: [0.4, 0.8], trials: 10}
planning:
  replicates: [2, 8]
  trials: 5
  cases: {dense: null, sparse: null, spread_out: null}
correlated_matrices: {shared_variance: [0, 0.6], trials: 5}
