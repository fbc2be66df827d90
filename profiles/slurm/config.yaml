# snakemake --profile profiles/slurm; needs the extra "slurm". See docs/study/cluster.md.
executor: slurm
jobs: 100
local-cores: 2
# A shared file system may show a finished file late.
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
