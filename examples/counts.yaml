# How many reads a site needs before biased sites can be counted.
#   snakemake --cores 2 --configfile examples/counts.yaml
results_dir: results-counts
only: [read_depth]
experiments:
  read_depth:
    family: {name: binomial, trials: [5, 10, 20, 40, 80, 160]}
    n: [1000, 20_000]
    zeta: 0.15
    null_effect: 0.5
    effect: {distribution: uniform, loc: 0.55, scale: 0.3}
    thresholds: 0.6
    trials: 20
    methods: [ks, fwer]
