rule aggregate_study:
    """Check a study's results against each other, and reduce them to its table."""
    input:
        results=results_of_study,
    output:
        table=report("results/tables/{study}.csv", category="Tables"),
        rows="results/work/{study}/values.csv",
        summary="results/work/{study}/summary.json",
    run:
        run_script(input, log, resources)


rule collect_values:
    """Join the values of all studies."""
    input:
        parts=of_chosen(rules.aggregate_study.output.rows),
    output:
        values="results/values.csv",
    localrule: True
    run:
        run_script(input, log, resources)


rule judge_paper:
    """Compare the results with what the paper prints and claims."""
    input:
        summaries=of_chosen(rules.aggregate_study.output.summary),
        solutions=of_explored(rules.explore_lp.output.results),
    output:
        verdicts=report("results/verdicts.csv", category="Verdicts"),
        readings=report("results/readings.csv", category="Verdicts"),
        witnesses=report("results/witnesses.csv", category="Verdicts"),
        observations=report("results/observations.csv", category="Verdicts"),
    localrule: True
    run:
        run_script(input, log, resources)
