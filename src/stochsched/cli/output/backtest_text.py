"""The result of `backtest` in words and as short tables. The page uses the same words."""

import textwrap

from stochsched.cli.output.solve_text import amount
from stochsched.cli.output.terminal import aligned, remark
from stochsched.jobs.solving.backtest_result import Backtest, Replay
from stochsched.wording import count, printable


def split(result: Backtest) -> str:
    """Say how the runs were split into earlier and later ones."""
    order = "by date"
    if result.order == "file":
        order = "in the order of the file, for want of a date for each"
    scored = f"the {result.later:,} later ones"
    if result.scored < result.later:
        scored = f"{result.scored:,}, evenly spread, of {scored}"
    text = f"The runs are taken {order}. It learnt from the first {result.earlier:,}, "
    text += f"and is scored on {scored}, which it never saw."
    if result.left_out:
        text += f" Left out: {count(result.left_out, 'later run')} that failed or had no time."
    return text


def accuracy_table(result: Backtest) -> list[list[str]]:
    """Return the rows that compare our forecasts with plain averages."""
    rows = [["forecast from", "total time, forecast over real", "typical error"]]
    for name, own in (("pooled estimates", result.pooled), ("plain averages", result.plain)):
        rows.append([name, f"{own.total:#.3g}", f"a factor of {own.typical_factor:.2f}"])
    return rows


def ranges(result: Backtest) -> str:
    """Say how often the 90 % ranges held."""
    found = result.ranges
    runs = result.scored
    share = f"{100 * found.held / runs:.0f} %"
    if found.undecided:
        most = 100 * (found.held + found.undecided) / runs
        share += f", or up to {most:.0f} % with those that were cut off"
    return (
        f"The 90 % range of a single run held for {found.held:,} of {runs:,} ({share}); "
        f"{found.below:,} took less, and {found.above:,} took longer."
    )


def cut_off(result: Backtest) -> str:
    """Say how cut-off runs were scored, if there are any."""
    if not result.cut_off:
        return ""
    return (
        f"A time limit cut off {count(result.cut_off, 'scored run')}. Such a run is only known to "
        "be longer, and the table counts the time that it reached. Its range missed if it had "
        f"passed it by then; for the other {result.ranges.undecided:,} the log cannot tell."
    )


def replayed(replay: Replay) -> str:
    """Say which jobs were replayed, or why none could be."""
    if not replay.policies:
        return (
            "It cannot know what another plan would have cost. That takes at least 2 later jobs "
            f"with a time on every machine, and the log has {replay.known:,} of "
            f"{replay.later_jobs:,}. If the machines are alike, say so with --machines N."
        )
    jobs = count(replay.jobs, "later job")
    if replay.jobs < replay.known:
        jobs = f"the first {replay.jobs:,} of {count(replay.known, 'later job')}"
    text = (
        f"Replayed on their real times: {jobs}, as one batch on "
        f"{count(replay.machines, 'machine')}. The cost is the total completion time."
    )
    if unknown := replay.later_jobs - replay.known:
        text += (
            f" For the {count(unknown, 'other job')}, not measured on every machine, it cannot "
            "know what another plan would have cost."
        )
    if replay.cut_off:
        text += (
            f" A run that was cut off frees its machine then, and counts as done "
            f"({count(replay.cut_off, 'such time')})."
        )
    return text


def replay_table(replay: Replay) -> list[list[str]]:
    """Return the header and one row a policy: its forecast and its real cost."""
    rows = [["policy", "forecast", "90 % range", "real cost", "held"]]
    for name, own in replay.policies.items():
        span = f"{amount(own.low)} to {amount(own.high)}"
        held = "yes" if own.held else "no"
        rows.append([name, amount(own.forecast), span, amount(own.real), held])
    return rows


def backtest_text(result: Backtest) -> str:
    """Return what `stochsched backtest` prints."""
    unit = f", times in {result.unit}" if result.unit else ""
    parts = [
        f"Backtest of {printable(result.name)}{unit}\n{textwrap.fill(split(result), 100)}",
        "\n".join(aligned(accuracy_table(result))),
        textwrap.fill(f"{ranges(result)} {cut_off(result)}", 100),
        textwrap.fill(replayed(result.replay), 100, break_on_hyphens=False),
    ]
    if result.replay.policies:
        parts.append("\n".join(aligned(replay_table(result.replay))))
    if result.read:
        parts.append("\n".join(remark("Read", text) for text in result.read))
    parts.append("\n".join(textwrap.fill(sentence, 100) for sentence in result.verdict))
    return "\n\n".join(parts)
