rule render_table:
    """Set a study's table in LaTeX."""
    input:
        recipe="results/recipes/render_table/{study}.json",
        summary=pipeline.input("render_table", "summary"),
    output:
        latex="results/tables/{study}.tex",
    log:
        "results/logs/render_table/{study}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("render_table"),
    shell:
        RUN


rule draw_figure:
    """Plot a study."""
    input:
        recipe="results/recipes/draw_figure/{study}.json",
        summary=pipeline.input("draw_figure", "summary"),
    output:
        figure="results/figures/{study}.svg",
    log:
        "results/logs/draw_figure/{study}.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("draw_figure"),
    shell:
        RUN


rule render_report:
    """Put all tables, figures and verdicts in one HTML file."""
    input:
        recipe="results/recipes/render_report/all.json",
        summaries=pipeline.input("render_report", "summaries"),
        files=pipeline.input("render_report", "files"),
        verdicts="results/verdicts.csv",
        observations="results/observations.csv",
    output:
        report="results/report.html",
    log:
        "results/logs/render_report.log",
    conda:
        "../envs/environment.yaml"
    resources:
        **pipeline.resources,
    params:
        **pipeline.params("render_report"),
    shell:
        RUN
