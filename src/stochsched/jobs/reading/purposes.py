"""What a file can be read for, as the roles that its columns need and may have."""

from typing import NamedTuple

from stochsched.jobs.reading.vocabulary import ROLES

# These roles belong to today's jobs, and say nothing of how long a job takes.
OF_TODAY = ("weight", "release")


class Purpose(NamedTuple):
    """A column may have the roles in `accepts`, and some column must have each in `needs`.

    There, "time" stands for times in any shape. A role in `ignores` is known, and left out.

    A file that `learns` holds past runs, of which kinds, sizes and all machines count. One that
    `may_lack_header` is otherwise one name a line. One that `shares_flags` is read beside others,
    so a flag that does not fit it is taken to be for those.
    """

    needs: tuple[str, ...]
    accepts: tuple[str, ...]
    ignores: tuple[str, ...] = ()
    learns: bool = False
    may_lack_header: bool = False
    shares_flags: bool = False

    @property
    def needs_times(self) -> bool:
        """Whether the file must give times."""
        return "time" in self.needs


JOBS_WITH_TIMES = Purpose(needs=("time",), accepts=ROLES)
HISTORY = Purpose(("time",), ROLES, ignores=OF_TODAY, learns=True, shares_flags=True)
TODAYS_LIST = Purpose(
    needs=("job",),
    accepts=("job", "kind", "size", *OF_TODAY, "time", "mean", "machine", "unit"),
    may_lack_header=True,
    shares_flags=True,
)
COMMANDS = TODAYS_LIST._replace(shares_flags=False)
STARTS_AND_ENDS = Purpose(
    needs=("job", "machine", "start", "end"),
    accepts=("job", "machine", "start", "end", "status"),
    shares_flags=True,
)
# The second sheet that a workbook of jobs with times may have.
WEIGHTS = Purpose(needs=("job", "weight"), accepts=("job", "weight"))
