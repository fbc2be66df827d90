rule solve_lp:
    """Solve the LP, or another bound that needs its solver, for each instance of a shard."""
    input:
        instances=instances_of_shard,
        recipe="results/recipes/solve_lp/{study}.{method}.{shard}.json",
    output:
        results="results/work/{study}/lp/{method}.{shard}.npz",
    log:
        "results/logs/solve_lp/{study}.{method}.{shard}.log",
    resources:
        **pipeline.resources,
    params:
        **pipeline.params(
            "solve_lp",
            title="study {study}, bound {method}",
            code=code_of_method,
            use=lambda w: method_of(w).use,
            step=lambda w: method_of(w).step,
            solver=CONFIG.file.solver,
            draws=draws_if_statistical,
        ),
    run:
        run_script(input, log, resources)


rule compute_bound:
    """Compute another bound, or the exact optimum, of each instance of a shard."""
    input:
        instances=instances_of_shard,
        recipe="results/recipes/compute_bound/{study}.{method}.{shard}.json",
    output:
        results="results/work/{study}/bounds/{method}.{shard}.npz",
    log:
        "results/logs/compute_bound/{study}.{method}.{shard}.log",
    # The longest chain of jobs runs through the price bound, and would finish alone.
    priority: 1
    resources:
        **pipeline.resources,
    params:
        **pipeline.params(
            "compute_bound",
            title="study {study}, bound {method}",
            code=code_of_method,
            use=lambda w: method_of(w).use,
            options=lambda w: method_of(w).options,
            step=lambda w: method_of(w).step,
            draws=draws_if_statistical,
        ),
    run:
        run_script(input, log, resources)


rule explore_lp:
    """Find what ASSIGN(X) and its derandomization attain over the LP's optimal solutions."""
    input:
        instances=instances_of_shard,
        relaxation=lp_of_shard,
        recipe="results/recipes/explore_lp/{study}.{shard}.json",
    output:
        results="results/work/{study}/solutions/{shard}.npz",
    log:
        "results/logs/explore_lp/{study}.{shard}.log",
    resources:
        **pipeline.resources,
    params:
        **pipeline.params(
            "explore_lp",
            title="study {study}, other LP solutions",
            code=lambda w: settings.modules_of(study_of(w).methods["lp"], CONFIG),
            step=lambda w: study_of(w).methods["lp"].step,
            solver=CONFIG.file.solver,
            printed=lambda w: settings.printed_roundings(study_of(w), int(w.shard)),
        ),
    run:
        run_script(input, log, resources)
