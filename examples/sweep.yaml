# How noise and alpha change the bound, for effects on both sides of 0.
#   snakemake --cores 2 --configfile examples/sweep.yaml
results_dir: results-sweep
only: [two_sided]
experiments:
  two_sided:
    n: 10_000
    sigma: {from: 0.5, to: 2, steps: 7}
    mixture:
      - {effect: 0}  # no weight: it takes the rest
      - {weight: 0.1, effect: -2}
      - {weight: 0.2, effect: {distribution: gamma, a: 4, scale: 0.5}}
    alpha: [0.01, 0.1]
    thresholds: [0, 1]
    trials: 20
    methods: [ks, fdp]
