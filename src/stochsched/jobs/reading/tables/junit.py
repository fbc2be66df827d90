"""JUnit XML, the report of most test runners, as one row for each run of a test."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from xml.parsers import expat

from stochsched.errors import InputError
from stochsched.jobs.reading.tables.build_logs import CTEST, build_log
from stochsched.jobs.reading.tables.file_bytes import MAX_DEPTH, TOO_DEEP, Text, not_read
from stochsched.jobs.reading.tables.table import Table, stored_number
from stochsched.wording import quoted

# In bytes, for a tag or a comment. expat reads an unfinished one again with each new piece.
MAX_TAG = 10**7
_PIECE = 2**20
# A suite's name may become part of each of its tests' names.
_LONGEST_SUITE = 200
# Surefire and nextest note a test's other attempts in these. All of those failed.
_ATTEMPTS = ("flakyFailure", "flakyError", "rerunFailure", "rerunError")
_TIMEOUT = "org.junit.runners.model.TestTimedOutException"
# GoogleTest and others say in an attribute how a test ended.
_OUTCOMES = {
    "ok": r"|run|completed|pass(ed)?|success(ful)?|ok",
    "skipped": r"notrun|skip(ped)?|suppressed|disabled|ignored|pending",
    "failed": r"fail(ed|ure)?|error(ed)?",
}


@dataclass(slots=True)
class _Run:
    line: int
    suite: str
    classname: str
    name: str
    time: str
    status: str


def junit_table(text: Text) -> Table:
    """Return the runs of a report, each named by its class and its test."""
    runs = _Report(text.name).read(text.document("XML"))
    if not any(run.time for run in runs):
        raise InputError(
            f"{text.name}: this JUnit XML has no <testcase> with a time; give a report that has."
        )
    # Without a class, only the suite tells two tests of one name apart.
    suites = Counter(name for name, _ in {(r.name, r.suite) for r in runs if not r.classname})

    def cells(run: _Run) -> list[str]:
        kind, job = run.classname or run.suite, run.name
        if kind not in ("", job) and (run.classname or suites[job] > 1):
            job = f"{kind}.{job}"
        return [job, kind, stored_number(run.time), run.status]

    return text.tool_table(
        "JUnit XML",
        ["job", "kind", "time (s)", "status"],
        lambda: ((run.line, cells(run)) for run in runs),
        len(runs),
        "line {}".format,
    )


class _Report:
    """Gathers the runs as expat meets the tags. Entities need a DOCTYPE, which it refuses."""

    def __init__(self, name: str) -> None:
        self.name, self.runs = name, list[_Run]()
        # The open elements, each as its suite's name and as the test that it is, if it is one.
        self.open: list[tuple[str, _Run | None]] = []
        self.lines_above = 0
        self.unnamed: Counter[tuple[str, str]] = Counter()
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda tag: self.open.pop()
        self.parser.StartDoctypeDeclHandler = self._doctype

    def read(self, document: str) -> list[_Run]:
        self.lines_above = document.count("\n", 0, document.index("<"))
        data = document.lstrip().encode()
        try:
            for first in range(0, len(data), _PIECE):
                self.parser.Parse(data[first : first + _PIECE])
                if first - self.parser.CurrentByteIndex > MAX_TAG:
                    raise self._error(f"a tag has more than {MAX_TAG // 10**6} MB; shorten it.")
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            why = expat.ErrorString(error.code)
            raise self._error(f"this is not valid XML ({why}); write the report again.") from None
        return self.runs

    @property
    def _line(self) -> int:
        return self.lines_above + self.parser.CurrentLineNumber

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self._line}: {problem}")

    def _doctype(self, *declaration: object) -> None:
        raise self._error("XML with a DOCTYPE is not read, as it may define entities; remove it.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self.open:
            self._check_root(tag, attributes)
        if len(self.open) >= MAX_DEPTH:
            raise self._error(TOO_DEEP)
        suite, parent = self.open[-1] if self.open else ("", None)
        test = None
        if tag == "testsuite":
            suite = attributes.get("name", suite)[:_LONGEST_SUITE]
        elif tag == "testcase":
            test = self._test(suite, attributes)
            self.runs.append(test)
        elif parent:
            self._note(parent, tag, attributes)
        self.open.append((suite, test))

    def _check_root(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "Site" and "BuildStamp" in attributes:
            raise build_log(self.name, CTEST)
        if tag not in ("testsuites", "testsuite"):
            cure = "give JUnit XML, which begins with <testsuite>, or a table and its --header"
            raise not_read(self.name, f"XML that begins with the element {quoted(tag)}", cure)

    def _test(self, suite: str, attributes: dict[str, str]) -> _Run:
        classname, name = attributes.get("classname", ""), attributes.get("name", "")
        status = attributes.get("status", "")
        # CTest has one suite, gives each test its own name as its class, and has these statuses.
        like_ctest = len(self.open) == 1 and status in ("run", "fail", "notrun", "disabled")
        if like_ctest and classname == name:
            raise build_log(self.name, CTEST)
        if not name.strip():
            self.unnamed[suite, classname] += 1
            name = f"unnamed test {self.unnamed[suite, classname]}"
        if (status := _outcome(status)) == "ok":
            status = _outcome(attributes.get("result", ""))
        return _Run(self._line, suite, classname, name, attributes.get("time", "").strip(), status)

    def _note(self, test: _Run, tag: str, attributes: dict[str, str]) -> None:
        failure = "timeout" if attributes.get("type") == _TIMEOUT else "failed"
        if tag in ("failure", "error"):
            test.status = failure
        elif tag == "skipped" and test.status not in ("failed", "timeout"):
            test.status = "skipped"
        elif tag in _ATTEMPTS:
            time = attributes.get("time", "").strip()
            self.runs.append(replace(test, line=self._line, time=time, status=failure))


@lru_cache(100)
def _outcome(word: str) -> str:
    """Translate a test's status. A word that we do not know stays, and so is no success."""
    known = (ours for ours, words in _OUTCOMES.items() if re.fullmatch(words, word.casefold()))
    return next(known, word)
