# Rebuilds the tables of Bontekoe (2017) and the studies beyond them. See README.md.

import os
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A checkout runs its own library. With another copy installed, an edit here would go unnoticed.
LIBRARY = Path(str(workflow.current_basedir), "src")
if LIBRARY.is_dir():
    sys.path.insert(0, str(LIBRARY))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")]))
    )

# A user's code may import from the folder of the run, which must not hide a package.
sys.path.append(os.getcwd())

from stochsched.importing import check_imports

check_imports()

from stochsched.study.workflow.folder import CLAIMED
from stochsched.study.workflow.pipeline import Pipeline, plain_errors
from stochsched.study.workflow.snakemake_private import (
    has_rules,
    lift_local_rate_limit,
    name_for_all,
)

# Another Snakefile that takes in this one keeps its own first rule as the default target.
COMES_FIRST = not has_rules(workflow)

# config/config.yaml holds the defaults. A `configfile` here would override that other Snakefile's.
with plain_errors():
    pipeline = Pipeline(workflow, config)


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
    name:
        name_for_all(workflow)
    default_target: COMES_FIRST
    input:
        pipeline.targets(
            *rules.render_report.output,
            *rules.collect_values.output,
            *rules.compare_reference.output,
            *of_compared(rules.compare_policies.output.table),
            *of_staircases(rules.solve_staircase.output.levels),
        ),


rule paper:
    """Tables 1 to 7, as CSV and LaTeX."""
    input:
        pipeline.targets(
            *of_printed(rules.aggregate_study.output.table, rules.render_study.output.latex)
        ),
