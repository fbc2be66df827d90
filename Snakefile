# Rebuilds the tables of Bontekoe (2017) and the studies beyond them. See README.md.

import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A checkout runs its own library. With another copy installed, an edit here would go unnoticed.
LIBRARY = Path(workflow.basedir, "src")
if LIBRARY.is_dir():
    sys.path.insert(0, str(LIBRARY))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")]))
    )

from stochsched.jobs.pipeline import open_pipeline


configfile: Path(workflow.basedir, "config", "config.yaml")


pipeline = open_pipeline(config, workflow.configfiles, workflow.is_main_process)

# Not `script:`, which fails on a space in the interpreter's path and reruns on a mere touch.
RUN = "{params.python:q} {params.script:q} {input.recipe:q} {resources.time_limit} > {log:q}"


wildcard_constraints:
    study=r"[\w-]+",
    method=r"[\w-]+",
    shard=r"\d+",


# These take less time than a cluster needs to start them.
localrules:
    collect_values,
    judge_paper,
    render_table,
    draw_figure,
    render_report,


include: "rules/instances.smk"
include: "rules/bounds.smk"
include: "rules/policies.smk"
include: "rules/tables.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        pipeline.targets("results/report.html", "results/values.csv"),


rule paper:
    input:
        pipeline.targets(*pipeline.paper_tables),
