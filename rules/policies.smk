rule evaluate_policy:
    """Find the expected cost of one policy on each instance of a shard."""
    input:
        recipe="results/recipes/evaluate_policy/{study}.{method}.{shard}.json",
        instances=pipeline.input("evaluate_policy", "instances"),
        relaxation=pipeline.input("evaluate_policy", "relaxation"),
    output:
        results="results/work/{study}/policies/{method}.{shard}.npz",
    log:
        "results/logs/evaluate_policy/{study}.{method}.{shard}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("evaluate_policy"),
    shell:
        RUN
