rule aggregate_study:
    """Check a study's results against each other, and reduce them to its table."""
    input:
        results=results_of_study,
        closed_forms=closed_forms_of_study,
        recipe="results/recipes/aggregate_study/{study}.json",
    output:
        table=report("results/tables/{study}.csv", category="Tables"),
        rows="results/work/{study}/values.csv",
        summary="results/work/{study}/summary.json",
    log:
        "results/logs/aggregate_study/{study}.log",
    resources:
        mem_mb=pipeline.setting("memory_mb"),
        runtime=pipeline.setting("runtime_minutes"),
        time_limit=pipeline.setting("time_limit"),
    params:
        recipe=pipeline.fingerprint("aggregate_study"),
    run:
        run_script(input, log, resources)


rule collect_values:
    """Join the values of all studies."""
    input:
        parts=of_chosen(rules.aggregate_study.output.rows),
        recipe="results/recipes/collect_values/all.json",
    output:
        values="results/values.csv",
    log:
        "results/logs/collect_values.log",
    localrule: True
    resources:
        mem_mb=pipeline.setting("memory_mb"),
        runtime=pipeline.setting("runtime_minutes"),
        time_limit=pipeline.setting("time_limit"),
    params:
        recipe=pipeline.fingerprint("collect_values"),
    run:
        run_script(input, log, resources)


rule compare_reference:
    """List the columns of the studies' tables that differ from config/reference."""
    input:
        tables=of_chosen(rules.aggregate_study.output.table),
        recipe="results/recipes/compare_reference/all.json",
    output:
        changes=report("results/changes.csv", category="Tables"),
    log:
        "results/logs/compare_reference.log",
    localrule: True
    resources:
        mem_mb=pipeline.setting("memory_mb"),
        runtime=pipeline.setting("runtime_minutes"),
        time_limit=pipeline.setting("time_limit"),
    params:
        recipe=pipeline.fingerprint("compare_reference"),
    run:
        run_script(input, log, resources)


rule judge_paper:
    """Compare the results with what the paper prints and claims."""
    input:
        summaries=of_chosen(rules.aggregate_study.output.summary),
        solutions=of_explored(rules.explore_lp.output.results),
        recipe="results/recipes/judge_paper/all.json",
    output:
        verdicts=report("results/verdicts.csv", category="Verdicts"),
        readings=report("results/readings.csv", category="Verdicts"),
        witnesses=report("results/witnesses.csv", category="Verdicts"),
        observations=report("results/observations.csv", category="Verdicts"),
    log:
        "results/logs/judge_paper.log",
    localrule: True
    resources:
        mem_mb=pipeline.setting("memory_mb"),
        runtime=pipeline.setting("runtime_minutes"),
        time_limit=pipeline.setting("time_limit"),
    params:
        recipe=pipeline.fingerprint("judge_paper"),
    run:
        run_script(input, log, resources)
