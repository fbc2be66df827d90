"""The logs of build tools. They look like run times, but their steps wait for each other."""

import re

from stochsched.errors import InputError
from stochsched.jobs.reading.tables.file_bytes import Text, not_read
from stochsched.jobs.reading.vocabulary import role_of, words_of

CTEST = "a log of CTest"
_SIGNS = {
    r"\A# ninja log v\d": "a log of ninja",
    r"(?m)(?:^| )\d+/\d+ +Test +#\d+: .*\d sec\b": CTEST,
    r"\AStart testing: .*\s+-{50}": CTEST,
}
_COST = re.compile(r"\S+ \d+ [\d.e+-]+\s*")


def build_log(name: str, what: str) -> InputError:
    """Return the refusal of a build tool's log."""
    cure = (
        "its steps may wait for each other, and precedences are not supported. "
        'If yours do not, list them in a table headed "job,time"'
    )
    return not_read(name, what, cure)


def refuse_build_logs(text: Text) -> None:
    """Raise InputError if this is a log of ninja or CTest."""
    start = "".join(line[:300] for line in text.top)
    for sign, what in _SIGNS.items():
        if re.search(sign, start):
            raise build_log(text.name, what)
    if text.name.endswith("CTestCostData.txt") or _is_cost_data(text):
        raise build_log(text.name, CTEST)


def _is_cost_data(text: Text) -> bool:
    """Recognise CTest's costs: rows of a name, its runs and its mean time, and then ---."""
    if not text.top or not _COST.fullmatch(text.top[0]):
        return False
    if role_of(words_of(text.top[0].split()[0])):
        return False
    return next((line for line in text.lines() if not _COST.fullmatch(line)), "").strip() == "---"
