"""How a run ended, and the words by which a table tells."""

import re
from enum import IntEnum
from typing import NamedTuple

from stochsched.jobs.reading.cells import is_blank
from stochsched.jobs.reading.vocabulary import folded


class Outcome(IntEnum):
    """How a run ended. Of two signs, the higher holds. FAILED includes a run that goes on."""

    FINISHED = 0
    UNKNOWN = 1
    FAILED = 2
    CUT_OFF = 3


class Sign(NamedTuple):
    """A column under one of `headers` tells how each run ended. The others are patterns."""

    headers: str
    finished: str = ""
    failed: str = ""
    cut_off: str = ""
    otherwise: Outcome = Outcome.UNKNOWN

    def outcome(self, cell: str) -> Outcome:
        """Return what a cell of that column says."""
        word = re.sub(r"^(-?\d+)\.0*$", r"\1", folded(cell))  # a spreadsheet may write 0 as 0.0
        for outcome in (Outcome.FINISHED, Outcome.CUT_OFF, Outcome.FAILED):
            pattern = getattr(self, outcome.name.lower())
            if pattern and re.fullmatch(pattern, word, re.DOTALL):
                return outcome
        if self.otherwise == Outcome.UNKNOWN and is_blank(cell):
            return Outcome.FINISHED
        return self.otherwise


YES, NO = r"true|yes|t|y|1", r"false|no|f|n|0"
_TIMEOUT = r"time[d _-]*out|t[./]?o|tmo|tle|dnf|cut[ _-]?off"
_FAILURE = r"fail(ed|ure)?|err?|error|crash(ed)?|killed|abort(ed)?|oom|mem[ _-]?out|m[./]?o|mle"

STATUS = Sign(
    "*status|*state|*result|*outcome|*conclusion|*runstatus",
    finished=r"ok(ay)?|success\w*|succeeded|complete|completed|cd|done|finished|ended|pass|passed"
    r"|good|fine|green|true|yes|solved|(un)?sat|(un)?satisfiable|optimal|optimum|(in)?feasible"
    r"|converged|accepted|ac|correct|valid|cached|normal|no[ _-]errors?|✓|✔️?|✅"
    r"|(completed?|finished|done)[ _-](ok|success\w*|normally)",
    cut_off=rf".*time[d _-]*(out|limit).*|{_TIMEOUT}|deadline.*|censored",
    failed=r".*(fail|error|cancel|abort|kill|crash|memout|out.of.mem|skip|running|pending"
    r"|interrupt|preempt|queue|progress|retry|waiting|required|stopped|terminat|suspend|expired"
    r"|incomplete|unfinished|unsuccess|not.(built|run|started|finished|completed|ok)|no.show).*"
    rf"|{_FAILURE}|manual|created|scheduled|started|submitted|false|no|unsolved|✗|✘|❌",
)
# These headers are also used for much else, such as an answer or a part of a country.
LOOSE_HEADERS = "*state|*result|*outcome|*conclusion"
SIGNS = (
    STATUS,
    Sign(
        "exit|rc|*exitcode|*exitstatus|*exitval|*returncode",
        finished=r"0(:0)?|",
        otherwise=Outcome.FAILED,
    ),
    Sign(
        "*success|*succeeded|passed|solved|ok|found|finished|completed",
        failed=NO,
        otherwise=Outcome.FINISHED,
    ),
    Sign("failed|is_failed|*erroroccurred", failed=YES, otherwise=Outcome.FINISHED),
    Sign("*timedout|censored", cut_off=YES, otherwise=Outcome.FINISHED),
    # A number under this header is the limit itself.
    Sign("timeout", cut_off="true|yes", otherwise=Outcome.FINISHED),
)


def in_place_of_time(cell: str) -> tuple[Outcome, str] | None:
    """Read a cell such as timeout or >600: return how the run ended, and the time it reached."""
    word = folded(cell)
    if re.fullmatch(_TIMEOUT, word):
        return Outcome.CUT_OFF, ""
    if re.fullmatch(_FAILURE, word):
        return Outcome.FAILED, ""
    if beyond := re.fullmatch(r"(?:>=?|≥) ?(\d.*)", word):
        return Outcome.CUT_OFF, beyond[1]
    return None
