rule generate_instances:
    """Draw one shard of a study's instances."""
    output:
        instances="results/work/{study}/instances/{shard}.npz",
    priority: 1
    run:
        run_script(input, log, resources)


rule search_worst_case:
    """Search for the instance of one size on which a policy is furthest from the optimum."""
    output:
        table=report("results/worst_case/{method}-{size}.csv", category="Worst cases"),
        portrait="results/work/worst_case/{method}-{size}.json",
    run:
        run_script(input, log, resources)


rule read_instances:
    """Read one shard of a study's instances from the user's tables, or from those of a search."""
    input:
        found=tables_found,
    output:
        instances="results/work/{study}/files/{shard}.npz",
    run:
        run_script(input, log, resources)
