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
BEGAN, ENDED, KILLED, MISREAD = "began", "ended", "killed", "misread"

# Prints what to signal of the job: the processes below the script's shell, below one that was
# `known` before, or below an orphan that is younger than that shell and in its session. Where it
# is no group of that shell or of one above it, it prints the whole group as -N, so that no new
# child escapes. A line has the fields of /proc/PID/stat. ps gives only the first few, with the
# group in place of the session.
_PROCESSES = """
{ sub(/ \\(.*\\) /, " ") }
$1 > 0 && ($2 !~ /^Z/ || $19 > 1) {
  parent[$1] = $3; group[$1] = $4; session[$1] = $5; born[$1] = $21
}
END {
  if (!(shell in parent)) exit 1
  own = session[shell]
  for (up = shell; up in parent; up = parent[up]) is_above[up] = is_shared[group[up]] = 1
  for (pid in parent) name[pid] = is_shared[group[pid]] ? pid : "-" group[pid]
  for (pid in parent) {
    for (up = pid; (up in parent) && up != self; up = parent[up]) {
      is_orphan = session[up] == own && session[parent[up]] != own && born[up] >= born[shell]
      if (up == shell || index(" " known " ", " " name[up] " ") || (is_orphan && !is_above[up])) {
        if (pid != shell && !printed[name[pid]]++) printf "%s ", name[pid]
        break
      }
    }
  }
}"""

# The part in brackets takes the orders. If the input closes, the runner is gone, and the job is
# killed at once. USR1 makes the shell wait for that part, which exits with 0 only once it has seen
# that all of the job is dead. A last signal to the group catches a child that it has not seen. The
# traps let both survive a job's `kill 0`.
_SCRIPT = """{{
export STOCHSCHED_JOB={job} STOCHSCHED_MACHINE={machine}
exec 3<&0 </dev/null
command -v {program} >/dev/null || {{ echo {program}: not found >&2; exit 127; }}
{check}
trap '' HUP INT TERM
(
  table() {{
    cat /proc/[0-9]*/stat
    [ -e /proc/self/stat ] || ps -A -o pid= -o stat= -o ppid= -o pgid= -o pgid=
  }}
  send() {{
    self=$(exec sh -c 'echo $PPID')
    if pids=$(table | LC_ALL=C awk -v shell=$$ -v self=$self -v known="$pids" '{awk}'); then
      kill -$1 $pids
      [ "$pids" ]
    else
      [ $1 != TERM ] || kill -s TERM 0
    fi
  }}
  while pids= && read -r order <&3 && [ "$order" != {END} ]; do
    until send $order; do sleep {step}; done
  done
  kill -s USR1 $$
  if [ "$order" = {END} ]; then
    send TERM
    for step in 1 2 3 4 5 6 7 8 9 10; do send CONT && sleep {step} || break; done
  fi
  for step in 1 2 3 4 5; do send KILL || exit 0; sleep {step}; done
  kill -s KILL 0
) >/dev/null 2>&1 &
trap : HUP INT TERM
trap 'wait $! && printf "%s {KILLED}\\n" {token}; kill -s KILL 0' USR1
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
            KILLED=KILLED,
            awk=_PROCESSES,
        ).encode(errors="surrogateescape")
