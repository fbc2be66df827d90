"""`stochsched solve`."""

import json
import sys
from argparse import Namespace
from contextlib import ExitStack, redirect_stdout

from stochsched.atomic import whole_file
from stochsched.cli.arguments import check_outputs, input_files, reading_flags
from stochsched.cli.output.solve_text import solve_text
from stochsched.cli.progress import progress_while_compiling
from stochsched.jobs.solving.api import solve
from stochsched.jobs.solving.result import best_timetable
from stochsched.plugins import is_plugin, plugin_file
from stochsched.streams import stdout_to
from stochsched.writing.csv_text import csv_text


def run_solve(options: Namespace) -> None:
    """Solve a table, write the schedule and the report if asked, and print the result."""
    policy_files = [
        plugin_file(spec) for spec in [*(options.policy or []), options.bound] if is_plugin(spec)
    ]
    outputs = {"--schedule": options.schedule, "--report": options.report}
    check_outputs(input_files(options), outputs, policy_files)
    texts = {}
    # What a user's policy prints must not get into the JSON.
    with progress_while_compiling() as progress, stdout_to(2), redirect_stdout(sys.stderr):
        result = solve(
            options.file,
            history=options.history,
            policies=options.policy,
            bound=options.bound,
            step=options.step,
            solver=options.solver,
            runs=options.runs,
            seed=options.seed,
            progress=progress,
            **reading_flags(options),
        )
        if options.schedule:
            table = best_timetable(result)
            texts[options.schedule] = csv_text([table.columns, *table.cells])
        if options.report:
            progress("report")
            from stochsched.cli.output.solve_report import solve_report

            texts[options.report] = solve_report(result)
    # Neither file takes its name until both are written.
    with ExitStack() as files:
        for path, text in texts.items():
            file = files.enter_context(whole_file(path))
            file.write(text.encode(errors="replace"))
            file.flush()
    print(json.dumps(result.to_dict()) if options.json else solve_text(result, options.schedule))
