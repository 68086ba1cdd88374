# snakemake --profile profiles/slurm. docs/cluster.md lists what a site has to set.
executor: slurm
jobs: 100
# Each rule works out its own memory and run time, and doubles both on a retry.
retries: 2
latency-wait: 60
keep-going: true
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
