"""`stochsched next`."""

import json
from argparse import Namespace

from stochsched.cli.arguments import input_files, reading_flags
from stochsched.jobs.dispatching.dispatcher import Dispatcher
from stochsched.wording import count, printable, some


def run_next(options: Namespace) -> None:
    """Replay a log, and print which jobs to start now."""
    input_files(options, options.log)
    flags = reading_flags(options)
    dispatcher = Dispatcher(
        options.file, history=options.history, max_wait=options.max_wait, **flags
    )
    now = dispatcher.replay(options.log, options.now)
    # A timestamp before the first release lies before time 0.
    before = dispatcher.running
    start = dispatcher.dispatch(now) if now >= 0 else {}
    waiting = len(dispatcher.waiting)
    later = dispatcher.next_release if now >= 0 else 0.0
    if options.json:
        state = {"now": now, "running": before, "waiting": waiting, "next_release": later}
        notes = {
            "unit": dispatcher.unit,
            "assumed": dispatcher.assumed,
            "set_aside": dispatcher.set_aside,
        }
        print(json.dumps({"start": start} | state | notes))
        return
    lines = [f"Start {printable(job)} on {printable(machine)}." for machine, job in start.items()]
    unit = f" {dispatcher.unit}" if dispatcher.unit else ""
    lines = lines or ["Start nothing now." if waiting or before else "All jobs are done."]
    lines.append(
        f"At {_moment(now)}{unit}, that leaves {count(len(before) + len(start), 'job')} running "
        f"and {waiting:,} to start."
    )
    if later is not None:
        wait = f"{later - now:g}{unit}, at {_moment(later)}{unit}"
        lines.append(f"Ask again when a job ends, or in {wait}.")
    if dispatcher.set_aside:
        lines.append(
            f"Set aside, as several jobs in a row failed there: {some(dispatcher.set_aside)}."
        )
    lines += [f"Read: {text}" for text in dispatcher.read]
    lines += [f"Assumed: {text}" for text in dispatcher.assumed if text not in dispatcher.read]
    print("\n".join(lines))


def _moment(time: float) -> str:
    """Format a time. A large one keeps its digits down to thousandths."""
    return f"{time:g}" if time < 1e4 else f"{round(time, 3):.15g}"
