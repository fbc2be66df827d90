# Snakemake reads this profile by itself, as it lies beside the Snakefile.
scheduler: greedy
rerun-incomplete: true
# An input that is newer but the same reruns nothing, up to this many bytes.
max-checksum-file-size: 100000000
