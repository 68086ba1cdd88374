format_version: 1
alpha: 0.05
seed: 2020
results_dir: results
only: [spikes, datasets]
ashr_components: halfuniform
bootstrap: {resamples: 2000, level: 0.9}
style:
  formats: [png]
  dpi: 200
  font_size: 9.0
  interval: bootstrap
experiments:
  consistency:
    sigma: [1.0]
    n: [128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768, 65536, 131072, 262144,
      524288]
    zeta: [0.1]
    effect: [0.5, 1.0, 3.0, 5.0]
    thresholds: [0.0]
    trials: 100
    methods: [ks]
    figures:
      consistency: {x: n, lines: effect}
  heat_map:
    sigma: [1.0]
    n: [10000]
    zeta: [0.01, 0.0644444444444, 0.118888888889, 0.173333333333, 0.227777777778,
      0.282222222222, 0.336666666667, 0.391111111111, 0.445555555556, 0.5]
    effect: [0.1, 0.165517241379, 0.231034482759, 0.296551724138, 0.362068965517,
      0.427586206897, 0.493103448276, 0.558620689655, 0.624137931034, 0.689655172414,
      0.755172413793, 0.820689655172, 0.886206896552, 0.951724137931, 1.01724137931,
      1.08275862069, 1.14827586207, 1.21379310345, 1.27931034483, 1.34482758621, 1.41034482759,
      1.47586206897, 1.54137931034, 1.60689655172, 1.6724137931, 1.73793103448, 1.80344827586,
      1.86896551724, 1.93448275862, 2.0]
    thresholds: [0.0]
    trials: 10
    methods: [ks]
    figures:
      heat_map: {kind: heat_map, x: effect, y: zeta}
  baselines:
    sigma: [1.0]
    n: [10000, 100000, 1000000]
    zeta: [0.1]
    effect: [0.4, 0.8, 1.2, 1.6, 2.0]
    relative_thresholds: [0.0, 0.5]
    trials: 60
    methods: [ks, fwer, fdp, meinshausen_rice, ashr_lower_bound, mle, ashr_plugin,
      sharp]
    figures:
      baselines:
        x: effect
        without: [sharp]
      baselines_conservative:
        x: effect
        without: [mle, ashr_plugin, sharp]
      baselines_sharp:
        x: effect
        without: [mle, ashr_plugin]
  sharpness:
    relative_thresholds: [0.0, 0.5]
    trials: 31
    methods: [ks, sharp, sharp_pointwise]
    cases:
      dense:
        n: [10000]
        zeta: [0.1]
        effect: [0.6, 1.2, 1.8, 2.4, 3.0]
      sparse:
        n: [10000]
        zeta: [0.01]
        effect: [2.0, 2.75, 3.5, 4.25, 5.0]
      very_sparse:
        n: [100000]
        zeta: [0.001]
        effect: [2.0, 2.75, 3.5, 4.25, 5.0]
    limit: true
    figures:
      sharpness: {x: effect}
  poisson_binomial:
    n: [100000]
    trials: 20
    methods: [ks, fwer]
    cases:
      poisson:
        family: {name: poisson}
        zeta: [0.2]
        effect:
          distribution: beta
          a: [2.0]
          b: [5.0]
          loc: [2.0]
          scale: [5.0]
        null_effect: [1.0]
        thresholds: [1.0, 1.25, 1.5, 1.75, 2.0, 2.25, 2.5, 2.75, 3.0, 3.25, 3.5, 3.75,
          4.0, 4.25, 4.5, 4.75, 5.0, 5.25, 5.5, 5.75, 6.0]
      binomial:
        family:
          name: binomial
          trials: [20.0]
        zeta: [0.1]
        effect:
          distribution: beta
          a: [2.0]
          b: [5.0]
          loc: [0.5]
          scale: [0.5]
        null_effect: [0.5]
        thresholds: [0.5, 0.52, 0.54, 0.56, 0.58, 0.6, 0.62, 0.64, 0.66, 0.68, 0.7,
          0.72, 0.74, 0.76, 0.78, 0.8, 0.82, 0.84, 0.86, 0.88, 0.9]
  pilot:
    sigma: [1.0]
    n: [100000]
    zeta: [0.15]
    effect:
      distribution: beta
      a: [8.0]
      b: [4.0]
      scale: [4.0]
    thresholds: [0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4,
      2.6, 2.8, 3.0, 3.2, 3.4, 3.6, 3.8, 4.0]
    trials: 20
    methods: [ks, fwer]
    follow_up_threshold: 2.0
  pilot_as_captioned:
    sigma: [1.0]
    n: [10000]
    zeta: [0.15]
    effect:
      distribution: beta
      a: [8.0]
      b: [4.0]
      scale: [4.0]
    thresholds: [1.0, 2.0]
    trials: 20
    methods: [ks]
    follow_up_threshold: 2.0
    figures: {}
  coverage:
    n: [5000]
    zeta: [0.1]
    trials: 400
    methods: [ks, sharp, fwer, fdp, meinshausen_rice, mle]
    cases:
      gaussian:
        effect: [2.0]
        thresholds: [0.0, 1.0, 2.0]
      gaussian_null:
        zeta: [0.0]
        effect: [2.0]
        thresholds: [0.0, 1.0, 2.0]
      poisson:
        family: {name: poisson}
        effect: [5.0]
        null_effect: [1.0]
        thresholds: [1.0, 3.0, 5.0]
      binomial:
        family:
          name: binomial
          trials: [20.0]
        effect: [0.8]
        null_effect: [0.5]
        thresholds: [0.5, 0.65, 0.8]
    figures:
      coverage: {kind: coverage}
  coverage_ashr:
    n: [5000]
    zeta: [0.0, 0.1]
    effect: [2.0]
    thresholds: [0.0, 1.0, 2.0]
    trials: 400
    methods: [ashr_lower_bound, ashr_plugin]
    figures:
      coverage_ashr: {kind: coverage}
  broken_assumptions:
    n: [5000]
    zeta: [0.1]
    effect: [2.0]
    thresholds: [0.0, 1.0, 2.0]
    trials: 200
    methods: [ks, sharp, simes, fwer, fdp, meinshausen_rice, ashr_lower_bound]
    cases:
      noise_10_percent_wider:
        noise_scale: [1.1]
      noise_10_percent_narrower:
        noise_scale: [0.9]
      heavy_tails:
        noise_df: [5.0]
      correlated_in_blocks:
        correlation: [0.3]
        block_size: [50]
      all_correlated:
        correlation: [0.02]
      fixed_effects: {fixed_effects: true}
    figures:
      broken_assumptions: {kind: coverage}
  spikes:
    n: [200]
    zeta: [0.3]
    effect: [4.0]
    thresholds: [0.0, 1.0]
    trials: 2
    methods: [simes, ks]
    figures: {}
drosophila:
  path: data/flyData.txt
  url: https://raw.githubusercontent.com/jenniferbrennan/CountingDiscoveries/235a76f6a207a1b504557d11094b8d515518e735/flyData.txt
  sha256: a0fbd68d5e09d9cd84eaeef9da9deeb9ea7da79f557dc9638c1e33783cbd1ab5
  sigma: 0.5
  thresholds: [0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6,
    0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.05, 1.1, 1.15, 1.2, 1.25, 1.3, 1.35,
    1.4, 1.45, 1.5, 1.55, 1.6, 1.65, 1.7, 1.75, 1.8, 1.85, 1.9, 1.95, 2.0, 2.05, 2.1,
    2.15, 2.2, 2.25, 2.3, 2.35, 2.4, 2.45, 2.5, 2.55, 2.6, 2.65, 2.7, 2.75, 2.8, 2.85,
    2.9, 2.95, 3.0]
  methods: [ks, sharp, fwer, mle]
theory:
  zeta: 0.1
  effects: [0.1, 0.2, 0.4, 0.8, 1.6]
  trials: 100
planning:
  replicates: [2, 4, 8, 16]
  corrections: [bonferroni, bh]
  pilot_replicates: 1
  trials: 500
  cases:
    paper_pilot:
      n: [100000]
      zeta: [0.15]
      effect:
        distribution: beta
        a: [8.0]
        b: [4.0]
        scale: [4.0]
    dense:
      n: [10000]
      zeta: [0.3]
      effect: [2.0]
    sparse:
      n: [10000]
      zeta: [0.01]
      effect: [3.0]
    spread_out:
      n: [20000]
      zeta: [0.3]
      effect:
        distribution: expon
        scale: [1.2]
datasets:
- name: markers
  path: clusters.csv
  sets: table.gmt
  by: cluster
  thresholds: [0.0, 2.0]
  rows: correlated
- name: counts
  path: counts.csv
  samples: samples.csv
  group: condition
  control: before
  sets: matrix.gmt
  thresholds: [0.0, 1.0]
