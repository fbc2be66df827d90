"""`stochsched next`."""

import json
from argparse import Namespace

from stochsched.cli.arguments import input_files, reading_flags
from stochsched.dispatching.dispatcher import Dispatcher
from stochsched.wording import count, printable, some


def run_next(options: Namespace) -> None:
    input_files(options, options.log)
    flags = reading_flags(options)
    queue = Dispatcher(options.file, history=options.history, max_wait=options.max_wait, **flags)
    now = queue.replay(options.log, options.now)
    # A timestamp before the first release lies before time 0.
    before, start = queue.running, queue.dispatch(now) if now >= 0 else {}
    waiting, later = len(queue.waiting), queue.next_release if now >= 0 else 0.0
    if options.json:
        state = {"now": now, "running": before, "waiting": waiting, "next_release": later}
        said = {"unit": queue.unit, "assumed": queue.assumed, "set_aside": queue.set_aside}
        print(json.dumps({"start": start} | state | said))
        return
    lines = [f"Start {printable(job)} on {printable(machine)}." for machine, job in start.items()]
    unit = f" {queue.unit}" if queue.unit else ""
    lines = lines or ["Start nothing now." if waiting or before else "All jobs are done."]
    lines.append(
        f"At {_moment(now)}{unit}, that leaves {count(len(before) + len(start), 'job')} running "
        f"and {waiting:,} to start."
    )
    if later is not None:
        wait = f"{later - now:g}{unit}, at {_moment(later)}{unit}"
        lines.append(f"Ask again when a job ends, or in {wait}.")
    if queue.set_aside:
        lines.append(f"Set aside, as several jobs in a row failed there: {some(queue.set_aside)}.")
    lines += [f"Read: {text}" for text in queue.read]
    lines += [f"Assumed: {text}" for text in queue.assumed if text not in queue.read]
    print("\n".join(lines))


def _moment(time: float) -> str:
    """A late one keeps its last digits."""
    return f"{time:g}" if time < 1e4 else f"{round(time, 3):.15g}"
