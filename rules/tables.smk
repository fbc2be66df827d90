rule aggregate_study:
    """Check a study's results against each other, and reduce them to its table."""
    input:
        recipe="results/recipes/aggregate_study/{study}.json",
        results=pipeline.input("aggregate_study", "results"),
    output:
        table="results/tables/{study}.csv",
        values="results/work/{study}/values.csv",
        summary="results/work/{study}/summary.json",
    log:
        "results/logs/aggregate_study/{study}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("aggregate_study"),
    shell:
        RUN


rule collect_values:
    """Join the values of all studies."""
    input:
        recipe="results/recipes/collect_values/all.json",
        values=pipeline.input("collect_values", "values"),
    output:
        values="results/values.csv",
    log:
        "results/logs/collect_values.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("collect_values"),
    shell:
        RUN


rule judge_paper:
    """Compare the results with what the paper prints and claims."""
    input:
        recipe="results/recipes/judge_paper/all.json",
        summaries=pipeline.input("judge_paper", "summaries"),
    output:
        verdicts="results/verdicts.csv",
        observations="results/observations.csv",
    log:
        "results/logs/judge_paper.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("judge_paper"),
    shell:
        RUN
