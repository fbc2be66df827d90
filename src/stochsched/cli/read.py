"""`stochsched read`."""

from argparse import Namespace
from pathlib import Path

from stochsched.atomic import write_text
from stochsched.cli.arguments import check_outputs, input_files, reading_flags
from stochsched.cli.output.read_text import pair_rows, read_text
from stochsched.jobs.reading.job_table import read_table
from stochsched.jobs.reading.options import Options
from stochsched.writing.csv_text import csv_text


def run_read(options: Namespace) -> None:
    """Print how a table was read, and write it as a table of pairs if asked."""
    check_outputs(input_files(options), {"--output": options.output})
    flags = Options.of(**reading_flags(options))
    if options.history:
        from stochsched.jobs.solving.inputs import as_job_table

        table = as_job_table(options.file, None, flags, options.history, command="read")
    else:
        table = read_table(Path(options.file), flags, "read")
    if options.output:
        write_text(options.output, csv_text(pair_rows(table)))
    print(read_text(table, options.output))
