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

from stochsched.workflow.pipeline import WILDCARDS, Pipeline, or_exit


configfile: Path(workflow.basedir, "config", "config.yaml")


pipeline = or_exit(Pipeline, config, workflow.configfiles)


wildcard_constraints:
    study=r"[\w-]+",
    method=r"[\w-]+",
    shard=r"\d+",
    size=r"\d+x\d+",


include: "rules/common.smk"
include: "rules/instances.smk"
include: "rules/bounds.smk"
include: "rules/policies.smk"
include: "rules/tables.smk"
include: "rules/report.smk"


complete_rules()


onstart:
    # The limit on submissions spares a cluster. Here it would only delay the exit by a second.
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


rule all:
    """Every study, the verdicts and the report."""
    default_target: True
    input:
        pipeline.targets(*rules.render_report.output, *rules.collect_values.output),


rule paper:
    """Tables 1 to 7, as CSV and LaTeX."""
    input:
        pipeline.targets(
            *of_printed(rules.aggregate_study.output.table, rules.render_study.output.latex)
        ),
