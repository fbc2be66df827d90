"""`stochsched backtest`."""

import json
from argparse import Namespace

from stochsched.atomic import whole_file
from stochsched.cli.arguments import check_outputs, reading_flags
from stochsched.cli.output.backtest_text import backtest_text
from stochsched.cli.progress import progress_while_compiling
from stochsched.jobs.solving.backtest import backtest


def run_backtest(options: Namespace) -> None:
    """Backtest a log, write the report if asked, and print the result."""
    check_outputs([options.file], {"--report": options.report})
    with progress_while_compiling() as progress:
        flags = reading_flags(options)
        result = backtest(options.file, seed=options.seed, progress=progress, **flags)
        if options.report:
            progress("report")
            from stochsched.cli.output.backtest_report import backtest_report

            with whole_file(options.report) as file:
                file.write(backtest_report(result).encode(errors="replace"))
    print(json.dumps(result.to_dict()) if options.json else backtest_text(result))
