"""What the Snakemake rules run on: shards, recipes, the lock and stored results."""
