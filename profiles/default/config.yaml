# Snakemake reads this by itself.
rerun-incomplete: true  # so that a killed run resumes without a flag
scheduler: greedy       # the default starts a solver each time that a job ends
