rule evaluate_policy:
    """Find the expected cost of one policy on each instance of a shard."""
    input:
        instances=instances_of_shard,
        relaxation=relaxation_to_round,
        recipe="results/recipes/evaluate_policy/{study}.{method}.{shard}.json",
    output:
        results="results/work/{study}/policies/{method}.{shard}.npz",
    log:
        "results/logs/evaluate_policy/{study}.{method}.{shard}.log",
    resources:
        **pipeline.resources,
    params:
        **pipeline.params(
            "evaluate_policy",
            title=lambda w: f"study {w.study}, policy {method_of(w).title}",
            code=code_of_method,
            use=lambda w: method_of(w).use,
            options=lambda w: method_of(w).options,
            plain=is_plain,
            runs=lambda w: study_of(w).entry.plain_runs if is_plain(w) else study_of(w).entry.runs,
            spread=is_printed_from_simulation,
            estimates=lambda w: method_of(w).estimates,
        ),
    run:
        run_script(input, log, resources)
