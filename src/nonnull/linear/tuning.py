"""Every constant that was chosen by trial. `benchmarks/matrix_tuning.py` shows what each buys."""

# Of alpha, for Simes' test, by what the user wants sharp. The scores get the rest.
SIMES_SHARE = {"count": 0.4, "lists": 0.9}
# Of what the count at 0 leaves for the other scores: for the counts up and down.
DIRECTIONS_SHARE = 0.25
# The width of a score's step and of its dip, in standard errors.
SCORE_WIDTH = 0.5
# How far beyond a threshold a one-sided score steps up, in standard errors.
SCORE_STEP = 1.25
# The permutation test sums -log p, which sees many weak effects, and this times 1 / p.
TAIL_WEIGHT = 0.01
# In the far tail, the prior counts for at most this times the square of the residual df.
PRIOR_TRUST = 0.5
# How far unequal noise in unequal groups thickens the tail that Simes' test is given.
UNEQUAL_NOISE = 2.0
# The bandwidth with which the most common effect is found, in standard errors.
CENTRE_WIDTH = 1.0
# A second peak of effects that is this high, beside the first, may be the true centre.
RIVAL_PEAK = 0.5
# Counts are thinned to the depth of the sample at this quantile.
DEPTH_QUANTILE = 0.1
# The best estimate fits bumps of this width, as a share of their distance from 0.
BUMP_WIDTH = 0.3
# Added to the relative error of the noise in an interval, for faults that all samples share.
MISFIT = 0.03
