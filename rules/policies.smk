rule evaluate_policy:
    """Find the expected cost of one policy on each instance of a shard."""
    input:
        instances=instances_of_shard,
        relaxation=relaxation_to_round,
    output:
        results="results/work/{study}/policies/{method}.{shard}.npz",
    run:
        run_script(input, log, resources)
