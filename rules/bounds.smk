rule solve_lp:
    """Solve the time-indexed LP of each instance of a shard."""
    input:
        instances=instances_of_shard,
    output:
        results="results/work/{study}/lp/{method}.{shard}.npz",
    run:
        run_script(input, log, resources)


rule compute_bound:
    """Compute another bound, or the exact optimum, of each instance of a shard."""
    input:
        instances=instances_of_shard,
    output:
        results="results/work/{study}/bounds/{method}.{shard}.npz",
    # The longest chain of jobs runs through the price bound, and would finish alone.
    priority: 1
    run:
        run_script(input, log, resources)


rule explore_lp:
    """Find what ASSIGN(X) and its derandomization attain over the LP's optimal solutions."""
    input:
        instances=instances_of_shard,
        relaxation=lp_of_shard,
    output:
        results="results/work/{study}/solutions/{shard}.npz",
    run:
        run_script(input, log, resources)
