"""The computers on which jobs do not begin, and when each is tried again."""

from dataclasses import dataclass

from stochsched.jobs.dispatching.machines import Machines

# The pause, in seconds, doubles with each try up to the longest.
FIRST_PAUSE = 0.5
LONGEST_PAUSE = 60.0
# After so many tries in a row, a computer is only tried again while other jobs end.
TRIES = 6


@dataclass
class Outage:
    """A computer's failed `tries` in a row. Its machines are paused `until` then, if it is set."""

    tries: int = 0
    until: float | None = None


class Outages:
    """Pauses the machines of a computer on which a job did not begin. Times are in seconds."""

    def __init__(self, machines: Machines) -> None:
        self._machines = machines
        self._of: dict[int, Outage] = {}

    def never_began(self, i: int, now: float) -> None:
        """Note that a job did not begin on machine i. Those that started together are one try."""
        computer = self._machines.computer[i]
        outage = self._of.setdefault(computer, Outage())
        if outage.until is None:
            outage.until = now + min(FIRST_PAUSE * 2 ** min(outage.tries, 20), LONGEST_PAUSE)
            outage.tries += 1
            self._machines.pause_computer(computer, True)

    def job_ended(self, i: int, now: float) -> None:
        """Note that a job has run on machine i, so its computer works and the batch goes on."""
        computer = self._machines.computer[i]
        if self._of.pop(computer, None):
            self._machines.pause_computer(computer, False)
        self.end_pauses(now, with_given_up=True)

    def end_pauses(self, now: float, with_given_up: bool = False) -> None:
        """Let the computers whose pause is over start jobs again."""
        for computer, outage in self._of.items():
            may_try = with_given_up or outage.tries < TRIES
            if may_try and outage.until is not None and outage.until <= now:
                outage.until = None
                self._machines.pause_computer(computer, False)

    def next_tries(self) -> list[float]:
        """Return the moments at which a pause ends by itself."""
        outages = self._of.values()
        return [own.until for own in outages if own.until is not None and own.tries < TRIES]
