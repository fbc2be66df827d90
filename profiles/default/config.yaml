# Snakemake reads this profile by itself, as it lies beside the Snakefile.
scheduler: greedy
rerun-incomplete: true
# A rule only hands its job to a warm process, which needs no second Snakemake.
force-use-threads: true
# An input that is newer but the same reruns nothing, up to this many bytes.
max-checksum-file-size: 100000000
