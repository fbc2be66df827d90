"""What was understood of a table: in words, and as a clean table of pairs."""

from collections.abc import Iterator

import numpy as np

from stochsched.cli.output.terminal import aligned, headline, remark, remarks_on
from stochsched.jobs.reading.job_table import JobTable
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.reading.runs import Runs
from stochsched.model.distributions import CODE, LAWS
from stochsched.model.instance import SMALLEST, Instance
from stochsched.numerics.arrays import Bools, Floats
from stochsched.wording import count, printable
from stochsched.writing.csv_text import PAIR_COLUMNS

JOBS_SHOWN = 10
MACHINES_SHOWN = 6
WIDEST_NAME = 40
_ENDINGS = {Outcome.FINISHED: "finished", Outcome.FAILED: "failed", Outcome.CUT_OFF: "cut off"}


def read_text(table: JobTable, output: str | None) -> str:
    """Return what `stochsched read` prints. `output` is the file that it wrote, if any."""
    lines = [headline(table)]
    if table.runs:
        lines.append(_runs(table.runs))
    lines += ["", *aligned(_first_jobs(table)), ""]
    if len(table.jobs) > JOBS_SHOWN:
        lines.insert(-1, f"and {count(len(table.jobs) - JOBS_SHOWN, 'more job')}")
    if output and "empirical" in table.instance.times.laws:
        lines.append(f"Written to {output}, with a gamma law in place of each pair's measurements.")
    elif output and _as_gamma(table.instance).any():
        lines.append(f"Written to {output}, with a gamma law in place of each that no table holds.")
    elif output:
        lines.append(f"Written to {output}.")
    return "\n".join([*lines, *(remark(*each) for each in remarks_on(table))]).rstrip()


def _runs(runs: Runs) -> str:
    numbers = {words: np.count_nonzero(runs.outcome == end) for end, words in _ENDINGS.items()}
    text = f"{count(len(runs.time), 'run')}: "
    text += ", ".join(f"{number:,} {words}" for words, number in numbers.items() if number)
    if runs.kind:
        text += f"; {count(len(runs.kind.names), 'kind')}"
    if not np.isnan(runs.size).all():
        text += f"; sizes from {np.nanmin(runs.size):.10g} to {np.nanmax(runs.size):.10g}"
    if dated := np.count_nonzero(~np.isnan(runs.when)):
        text += f"; {dated:,} say when they ran"
    return text


def _first_jobs(table: JobTable) -> list[list[str]]:
    instance = table.instance
    columns: dict[str, Floats] = {}
    if (instance.weights != 1).any():
        columns["weight"] = instance.weights
    if instance.dated:
        columns["release"] = instance.arrival
    if instance.identical and instance.machines > 1:
        columns["mean time"] = instance.mean[0]
    else:
        for name, means in zip(table.machines[:MACHINES_SHOWN], instance.mean, strict=False):
            columns[f"mean on {printable(name)}"] = means
    rows = [["job", *columns]]
    for job, name in enumerate(map(printable, table.jobs[:JOBS_SHOWN])):
        short = name if len(name) <= WIDEST_NAME else f"…{name[1 - WIDEST_NAME :]}"
        rows.append([short, *(_number(column[job]) for column in columns.values())])
    return rows


def _number(value: float) -> str:
    if value == np.inf:
        return "-"
    return "0" if value <= SMALLEST else f"{value:.10g}" if value >= 1e6 else f"{value:.6g}"


def _as_gamma(instance: Instance) -> Bools:
    """Mark the pairs whose distribution a name, a mean and a cv do not determine."""
    times = instance.times
    return np.isin(times.law, [CODE["empirical"], CODE["scipy"]]) | (times.low > 0)


def pair_rows(table: JobTable) -> Iterator[list[object]]:
    """Yield a header and one row for each pair of job and machine.

    A gamma distribution with the same mean and cv stands for a pair's measurements.
    """
    instance = table.instance
    header = list(PAIR_COLUMNS)
    if table.unit:
        header.append("unit")
    if instance.dated:
        header.append(f"release ({table.unit})" if table.unit else "release")
    yield [*header]
    laws = list(LAWS)
    law = np.where(_as_gamma(instance), CODE["gamma"], instance.times.law)
    by_job = (instance.mean.T, instance.cv2.T, instance.per_machine(law).T)
    for j, (job, means, cv2, codes) in enumerate(zip(table.jobs, *by_job, strict=True)):
        # The first job lists every machine, which keeps their order.
        for i in np.flatnonzero(np.isfinite(means) | (j == 0)).tolist():
            row: list[object] = [job, table.machines[i]]
            if means[i] == np.inf:
                row += ["", "", ""]
            else:
                mean = float(means[i]) if means[i] > SMALLEST else 0
                row += [mean, float(cv2[i]) ** 0.5, laws[codes[i]]]
            row.append(float(instance.weights[j]))
            if table.unit:
                row.append(table.unit)
            if instance.dated:
                row.append(float(instance.release[i, j]))
            yield row
