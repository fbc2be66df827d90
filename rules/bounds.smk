rule solve_lp:
    """Solve the time-indexed LP of each instance of a shard."""
    input:
        recipe="results/recipes/solve_lp/{study}.{method}.{shard}.json",
        instances=pipeline.input("solve_lp", "instances"),
    output:
        results="results/work/{study}/lp/{method}.{shard}.npz",
    log:
        "results/logs/solve_lp/{study}.{method}.{shard}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("solve_lp"),
    shell:
        RUN


rule compute_bound:
    """Compute the fluid bound or the exact optimum of each instance of a shard."""
    input:
        recipe="results/recipes/compute_bound/{study}.{method}.{shard}.json",
        instances=pipeline.input("compute_bound", "instances"),
    output:
        results="results/work/{study}/bounds/{method}.{shard}.npz",
    log:
        "results/logs/compute_bound/{study}.{method}.{shard}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("compute_bound"),
    shell:
        RUN
