rule generate_instances:
    """Draw one shard of a study's instances."""
    input:
        recipe="results/recipes/generate_instances/{study}.{shard}.json",
    output:
        instances="results/work/{study}/instances/{shard}.npz",
    log:
        "results/logs/generate_instances/{study}.{shard}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("generate_instances"),
    shell:
        RUN


rule read_instances:
    """Read one shard of a study's instances from the user's tables."""
    input:
        recipe="results/recipes/read_instances/{study}.{shard}.json",
    output:
        instances="results/work/{study}/files/{shard}.npz",
    log:
        "results/logs/read_instances/{study}.{shard}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("read_instances"),
    shell:
        RUN
