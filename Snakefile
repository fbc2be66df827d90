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

from stochsched.study.workflow.folder import CLAIMED
from stochsched.study.workflow.pipeline import Pipeline, plain_errors
from stochsched.study.workflow.snakemake_private import config_files, lift_local_rate_limit


configfile: Path(workflow.basedir, "config", "config.yaml")


with plain_errors():
    pipeline = Pipeline(config, config_files(workflow))


wildcard_constraints:
    study=r"[\w-]+",
    method=r"[\w-]+",
    shard=r"\d+",
    size=r"\d+x\d+(_delta[\dp]+)?",


include: "rules/common.smk"
include: "rules/instances.smk"
include: "rules/bounds.smk"
include: "rules/policies.smk"
include: "rules/tables.smk"
include: "rules/report.smk"


with plain_errors():
    pipeline.prepare(rules)


# Tells a cluster job, which reads this file again, that the recipes are written.
envvars:
    CLAIMED,


onstart:
    lift_local_rate_limit(workflow)


rule all:
    """The default studies, their changes, the verdicts and the report."""
    default_target: True
    input:
        pipeline.targets(
            *rules.render_report.output,
            *rules.collect_values.output,
            *rules.compare_reference.output,
            *of_staircases(rules.solve_staircase.output.levels),
        ),


rule paper:
    """Tables 1 to 7, as CSV and LaTeX."""
    input:
        pipeline.targets(
            *of_printed(rules.aggregate_study.output.table, rules.render_study.output.latex)
        ),
