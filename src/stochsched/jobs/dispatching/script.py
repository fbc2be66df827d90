"""The script that runs one command, here or on another computer, and reports on it.

It goes to the shell on its standard input, since ssh parses arguments again and srun does not. That
input then stays open for orders. Reports come back on standard output, so the job writes to
standard error.
"""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stochsched.jobs.reading.shell_syntax import redirects_both

# So many seconds a job has to clean up, between SIGTERM and SIGKILL.
GRACE = 2.0
# The orders: suspend the job, let it go on, and end it.
STOP, CONT, END = "STOP", "CONT", "END"
# The reports. The last means that the shell would misread the command, which was not run.
BEGAN, ENDED, MISREAD = "began", "ended", "misread"

# The part in brackets takes the orders. If the input closes, the runner is gone, and the job is
# killed at once. USR1 makes the shell wait for that part, so that it ends after all of the job.
# The traps let both survive a job's `kill 0`.
_SCRIPT = """{{
export STOCHSCHED_JOB={job} STOCHSCHED_MACHINE={machine}
exec 3<&0 </dev/null
command -v {program} >/dev/null || {{ echo {program}: not found >&2; exit 127; }}
{check}
trap '' HUP INT TERM
(
  send() {{
    found=1
    self=$(exec sh -c 'echo $PPID')
    for pid in $(pgrep -s $$ || pgrep -g 0); do
      case $pid in $$ | $self) ;; *) kill -s $1 $pid && found=0 ;; esac
    done
    return $found
  }}
  while read -r order <&3 && [ "$order" != {END} ]; do send $order; done
  kill -s USR1 $$
  if [ "$order" = {END} ]; then
    if command -v pgrep; then send TERM; else kill -s TERM 0; send() {{ :; }}; fi
    for step in 1 2 3 4 5 6 7 8 9 10; do send CONT && sleep {step} || break; done
  fi
  send KILL
  kill -s KILL 0
) >/dev/null 2>&1 &
trap : HUP INT TERM
trap wait USR1
printf '%s {BEGAN}\\n' {token}
{shell} {command} 3<&- >&2
set -- $?
kill -s KILL $!
printf '%s {ENDED} %s\\n' {token} $1
exit $1
}}
"""
_CHECK = """if [ "$({shell} 'echo x &>/dev/null')" ]; then
  printf '%s {MISREAD}\\n' {token}
  exit 2
fi"""


class Command(NamedTuple):
    """A job's command for a `shell`. `via` is what stands before that, such as ssh and a host."""

    job: str
    machine: str
    command: bytes
    shell: Sequence[str]
    via: Sequence[str]
    output: Path

    @property
    def arguments(self) -> list[str]:
        """The program that reads the script. Only bash passes its exported functions on."""
        return [*self.via, self.shell[0] if Path(self.shell[0]).name == "bash" else "sh"]

    def script(self, token: str) -> bytes:
        """Return the script, whose reports begin with `token`."""
        text = self.command.decode(errors="surrogateescape")
        shell = shlex.join([*self.shell, "-c", *["--"] * text.startswith(("-", "+"))])
        check = _CHECK.format(shell=shell, token=token, MISREAD=MISREAD)
        return _SCRIPT.format(
            job=shlex.quote(self.job),
            machine=shlex.quote(self.machine),
            program=shlex.quote(self.shell[0]),
            check=check if redirects_both(text) else "",
            shell=shell,
            command=shlex.quote(text),
            token=token,
            step=GRACE / 10,
            END=END,
            BEGAN=BEGAN,
            ENDED=ENDED,
        ).encode(errors="surrogateescape")
