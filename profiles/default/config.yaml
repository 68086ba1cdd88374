# Snakemake reads this by itself. It lets a killed run resume without a flag.
rerun-incomplete: true
