rule generate_instances:
    """Draw one shard of a study's instances."""
    output:
        instances="results/work/{study}/instances/{shard}.npz",
    run:
        run_script(input, log, resources)


rule read_instances:
    """Read one shard of a study's instances from the user's tables."""
    output:
        instances="results/work/{study}/files/{shard}.npz",
    run:
        run_script(input, log, resources)
