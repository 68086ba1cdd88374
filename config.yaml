# Every setting of the workflow. The defaults are the paper's; docs/config.md is the reference.
# Override some with `--configfile mine.yaml` or `--config alpha=0.1`: the rest stay as they are.
format_version: 1

alpha: 0.05           # the chance that a bound may exceed the truth
seed: 2020            # every trial's seed derives from this and from its cell's values
results_dir: results  # give each study its own
only: null            # a list of names, to run just those experiments

ashr_components: halfuniform  # or the symmetric `uniform`; the paper does not say which it used

bootstrap:
  resamples: 2000
  level: 0.9

style:
  formats: [pdf, png]
  dpi: 200
  font_size: 9
  interval: bootstrap  # of the median; `percentile` draws the trials' 5th to 95th, as the paper does

# In an experiment, any number but `trials` can be a list or {from, to, steps}, and all combinations
# run. A share `zeta` of the effects is `effect`, and the rest are `null_effect` (default 0).
# Set an experiment to null to switch it off. examples/ shows how to add your own.
experiments:
  consistency:
    n: {from: 128, to: 524288, steps: 13, spacing: log}
    zeta: 0.1
    effect: [0.5, 1, 3, 5]
    sigma: 1
    thresholds: 0
    trials: 100
    methods: [ks]
    figures:
      consistency: {x: n, lines: effect}

  heat_map:
    n: 1e4
    zeta: {from: 0.01, to: 0.5, steps: 10}
    effect: {from: 0.1, to: 2, steps: 30}
    sigma: 1
    thresholds: 0
    trials: 10
    methods: [ks]
    figures:
      heat_map: {kind: heat_map, x: effect, y: zeta}

  baselines:
    n: [1e4, 1e5, 1e6]
    zeta: 0.1
    effect: [0.4, 0.8, 1.2, 1.6, 2]
    sigma: 1
    relative_thresholds: [0, 0.5]  # times the effect
    trials: 60
    methods: [ks, fwer, fdp, meinshausen_rice, ashr_lower_bound, mle, ashr_plugin, sharp]
    figures:
      baselines: {x: effect, without: [sharp]}
      baselines_conservative: {x: effect, without: [mle, ashr_plugin, sharp]}
      baselines_sharp: {x: effect, without: [mle, ashr_plugin]}

  # Beyond the paper: how much of what is statistically possible each bound recovers.
  sharpness:
    relative_thresholds: [0, 0.5]
    trials: 31
    methods: [ks, sharp, sharp_pointwise]
    limit: true
    cases:
      dense: {n: 1e4, zeta: 0.1, effect: [0.6, 1.2, 1.8, 2.4, 3]}
      sparse: {n: 1e4, zeta: 0.01, effect: [2, 2.75, 3.5, 4.25, 5]}
      very_sparse: {n: 1e5, zeta: 0.001, effect: [2, 2.75, 3.5, 4.25, 5]}
    figures:
      sharpness: {x: effect}

  poisson_binomial:
    n: 1e5
    trials: 20  # the paper draws one
    methods: [ks, fwer]
    cases:  # each case is laid over the settings above
      poisson:
        family: poisson
        zeta: 0.2
        null_effect: 1
        effect: {distribution: beta, a: 2, b: 5, loc: 2, scale: 5}  # any of scipy.stats
        thresholds: {from: 1, to: 6, steps: 21}
      binomial:
        family: {name: binomial, trials: 20}
        zeta: 0.1
        null_effect: 0.5
        effect: {distribution: beta, a: 2, b: 5, loc: 0.5, scale: 0.5}
        thresholds: {from: 0.5, to: 0.9, steps: 21}

  pilot:
    n: 1e5
    zeta: 0.15
    effect: {distribution: beta, a: 8, b: 4, scale: 4}
    sigma: 1
    thresholds: {from: 0, to: 4, steps: 21}
    trials: 20
    methods: [ks, fwer]
    follow_up_threshold: 2  # the effect that the follow-up is sized to find

  # The paper's caption gives this n, though its numbers come from the one above.
  pilot_as_captioned:
    n: 1e4
    zeta: 0.15
    effect: {distribution: beta, a: 8, b: 4, scale: 4}
    sigma: 1
    thresholds: [1, 2]
    trials: 20
    methods: [ks]
    follow_up_threshold: 2
    figures: {}

  # How often each method exceeds the truth at any of the thresholds.
  coverage:
    n: 5000
    zeta: 0.1
    trials: 400  # tells a rate of 0.05 from one of 0.08
    methods: [ks, sharp, fwer, fdp, meinshausen_rice, mle]
    cases:
      gaussian: {effect: 2, thresholds: [0, 1, 2]}
      gaussian_null: {zeta: 0, effect: 2, thresholds: [0, 1, 2]}
      poisson: {family: poisson, null_effect: 1, effect: 5, thresholds: [1, 3, 5]}
      binomial:
        family: {name: binomial, trials: 20}
        null_effect: 0.5
        effect: 0.8
        thresholds: [0.5, 0.65, 0.8]
    figures:
      coverage: {kind: coverage}

  # ashr is for Gaussian statistics only.
  coverage_ashr:
    n: 5000
    zeta: [0, 0.1]
    effect: 2
    thresholds: [0, 1, 2]
    trials: 400
    methods: [ashr_lower_bound, ashr_plugin]
    figures:
      coverage_ashr: {kind: coverage}

  # The same, when the methods' assumptions are false.
  broken_assumptions:
    n: 5000
    zeta: 0.1
    effect: 2
    thresholds: [0, 1, 2]
    trials: 200
    methods: [ks, sharp, simes, fwer, fdp, meinshausen_rice, ashr_lower_bound]
    cases:
      noise_10_percent_wider: {noise_scale: 1.1}
      noise_10_percent_narrower: {noise_scale: 0.9}
      heavy_tails: {noise_df: 5}  # Student's t, with the same variance
      correlated_in_blocks: {correlation: 0.3, block_size: 50}
      all_correlated: {correlation: 0.02}
      fixed_effects: {fixed_effects: true}  # exactly zeta * n of them
    figures:
      broken_assumptions: {kind: coverage}

# The paper's sample sizes, held against simulation at alpha = delta.
theory:
  zeta: 0.1
  effects: [0.1, 0.2, 0.4, 0.8, 1.6]  # in units of sigma; the slopes use those up to 1
  trials: 100

# The screen is included when its file is at `path`. `snakemake drosophila` downloads it.
drosophila:
  path: data/flyData.txt
  url: https://raw.githubusercontent.com/jenniferbrennan/CountingDiscoveries/235a76f6a207a1b504557d11094b8d515518e735/flyData.txt
  sha256: a0fbd68d5e09d9cd84eaeef9da9deeb9ea7da79f557dc9638c1e33783cbd1ab5
  sigma: 0.5  # the paper's; the differences between replicates give 0.556
  thresholds: {from: 0, to: 3, steps: 61}
  methods: [ks, sharp, fwer, mle]

# Pilot, plan and follow-up, simulated from end to end. The first case is also Figure 1's pilot.
planning:
  replicates: [2, 4, 8, 16]
  corrections: [bonferroni, bh]
  pilot_replicates: 1
  trials: 500
  cases:  # each takes an experiment's settings
    paper_pilot: {n: 1e5, zeta: 0.15, effect: {distribution: beta, a: 8, b: 4, scale: 4}}
    dense: {n: 1e4, zeta: 0.3, effect: 2}
    sparse: {n: 1e4, zeta: 0.01, effect: 3}
    spread_out: {n: 2e4, zeta: 0.3, effect: {distribution: expon, scale: 1.2}}

# Two groups of samples whose rows share their noise: which bounds stay valid, and what they count.
# Each trial takes about 50 ms at this size.
correlated_matrices:
  n: 1000        # rows; with more, the bound for independent rows fails at a smaller share
  replicates: 5  # samples in each group; under 4 are too few for an exact test
  zeta: 0.2      # the share of rows that change, half up and half down
  effect: 2      # in standard deviations of one sample
  factors: 5     # the fewer, the stronger the correlation that a share gives
  shared_variance: [0, 0.2, 0.4, 0.6]  # of each row's noise, from the factors; 0 is independence
  trials: 250    # a rate of 0.05 is then known to about 0.03

# Your own tables and matrices. Each takes the options of `nonnull estimate` or, if it has a sample
# sheet, of `nonnull compare`, with _ for -. For example:
#   - {name: knockdown, path: results.csv, thresholds: [0, 1], side: absolute}
#   - {path: counts.tsv, samples: samples.csv, group: condition, control: untreated, sets: go.gmt}
#   - {path: log_ratios.csv, matrix: true}  # one group against 0
datasets: []
