# Each figure's caption, its number if the paper has it, and its title if that is not its name.
design_options:
  paper: 1
  caption: What each follow-up costs, and the true discoveries that its pilot guarantees.
pilot:
  paper: 2
  caption: A pilot, what it guarantees, and a follow-up sized by the paper's rule.
consistency:
  paper: 3
  caption: The bound approaches the truth from below as n grows, and sooner for larger effects.
heat_map:
  paper: 4
  caption: The share of trials in which the bound exceeds half of the true fraction.
baselines:
  paper: 5
  caption: Every method of the paper on the same draws. The plug-in estimates can exceed the truth.
poisson_binomial:
  title: Poisson and binomial counts
  paper: 6
  caption: Counts in place of Gaussian statistics, with one dataset above and the estimates below.
drosophila:
  paper: 7
  caption: A real screen's statistics, and each method's count of genes above each threshold.
baselines_conservative:
  title: Conservative baselines
  paper: 8
  caption: The draws of Figure 5, with only the methods that aim to stay below the truth.
baselines_sharp:
  title: Baselines and the sharp bound
  caption: The draws and methods of Figure 8, with the sharp bound added.
sharpness:
  caption: The paper's bound, the sharp one, and the limit that no valid bound can pass.
theory:
  caption: The sample size needed to detect the effects, and to count half of them.
planning:
  caption: What simulated plans promised, and what their follow-ups found.
coverage:
  caption: How often each method exceeds the truth at any threshold when the model holds.
coverage_ashr:
  title: Coverage of ashr
  caption: How often ashr exceeds the truth at any threshold when the model holds.
broken_assumptions:
  caption: How often each method exceeds the truth when the model is false. Only Simes' bound and Bonferroni's allow for the correlation.
correlated_matrices:
  caption: How often each bound exceeds the true number of effects, and how many it counts, as the rows of a matrix share more of their noise. All but the matrix's own bound see only the rows' t tests.
