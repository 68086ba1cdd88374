# With stored/run/config.yaml, every key in the docs/config.md of commit f7b7ba4. It is only checked.
format_version: 1
alpha: 0.05
seed: 2020
results_dir: results
only: null
ashr_components: uniform
bootstrap: {resamples: 1e3, level: 0.8}
style: {dpi: 100, font_size: 8, interval: percentile}

experiments:
  every_method:
    n: {from: 100, to: 10_000, steps: 2, spacing: log}
    family: gaussian
    sigma: 2
    zeta: 0.1
    effect: [1, 2]
    null_effect: 0
    relative_thresholds: 0.5
    alpha: 0.1
    trials: 2
    methods: [ks, sharp, sharp_pointwise, simes, fwer, fdp, meinshausen_rice, mle, ashr_plugin,
              ashr_lower_bound]
    limit: true
    figures:
      a_sweep: {kind: sweep, x: effect, lines: method, without: [mle]}
      a_heat_map: {kind: heat_map, x: effect, y: n}
      switched_off: null
  every_family:
    n: 100
    zeta: 0.1
    cases:
      poisson: {family: poisson, null_effect: 1, effect: 5, thresholds: 1}
      binomial: {family: {name: binomial, trials: 20}, null_effect: 0.5, effect: 0.8, thresholds: 0.5}
      student: {family: {name: t, df: 4}, effect: {distribution: beta, a: 2, b: 5, scale: 4}}
      switched_off: null
    figures: {a_coverage: {kind: coverage}}
  mixed:
    n: 100
    mixture: [{weight: 0.1, effect: 3}, {effect: 0}]
    thresholds: [0, 2]
    follow_up_threshold: 2
    figures: {some_curves: {kind: curves}}
  broken:
    {n: 100, zeta: 0.1, effect: 2, noise_scale: 1.1, noise_df: 5, correlation: 0.3, block_size: 10,
     fixed_effects: true}
  switched_off: null

theory: {zeta: 0.1, effects: [0.4, 0.8], trials: 10}
drosophila:
  path: data/screen.txt
  url: https://example.org/screen.txt
  sha256: a0fbd68d5e09d9cd84eaeef9da9deeb9ea7da79f557dc9638c1e33783cbd1ab5
  sigma: 0.5
  thresholds: [0, 1]
  methods: [ks]
planning:
  replicates: [2, 4]
  corrections: [bonferroni, bh]
  pilot_replicates: 1
  trials: 5
  cases: {dense: {n: 1e4, zeta: 0.3, effect: 2}}
correlated_matrices:
  {n: 100, replicates: 4, zeta: 0.2, effect: 2, factors: 3, shared_variance: [0, 0.5], trials: 5,
   alpha: 0.1}

datasets:
  - mine.csv
  - {name: estimates, path: mine.csv, column: a, se: b, names: gene, sigma: auto, scale: z,
     noise: at_most, rows: correlated, sets: mine.gmt, thresholds: [0, 1], alpha: 0.1, side: below}
  - {name: wells, path: mine.csv, replicate_columns: [a, b], method: ks, simultaneous: false,
     thresholds: 1, interval: true, solver: cvxpy, sheet: Scores, decimal: ",", skip: 1}
  - {name: markers, path: mine.csv, by: cluster, only: [cluster=T, cluster=B], exclude: kind=control,
     drop_invalid: true}
  - {name: anova, path: mine.csv, column: F, family: f, numerator_df: 2, df: 12}
  - {name: successes, path: mine.csv, column: k, trials: 20, frequency: often}
  - {name: events, path: mine.csv, column: k, family: poisson, exposure: time}
  - {name: ratios, path: mine.csv, matrix: true, sheet: Ratios, decimal: ",", skip: 1}
  - {name: matrix, path: mine.csv, samples: samples.csv, group: condition, control: before,
     treated: after, block: batch, covariates: [age, sex], normalise: median, focus: lists,
     relabellings: 500, sets: mine.gmt, thresholds: [0, 1], alpha: 0.1, side: above}
