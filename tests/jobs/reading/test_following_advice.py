"""Whoever follows the advice of each refusal gets the right table, or is told of a doubt."""

import re
import shlex
from collections import Counter, defaultdict
from statistics import fmean, geometric_mean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochsched import InputError
from tests.support import examples

JOBS = ["axle", "gear", "drum", "cover", "hinge", "flange", "shaft", "plate"]
MACHINES = ["oak", "elm", "fir"]
SHAPES = ["log", "list", "means", "repeats", "matrix"]
FLAWS = ["typo", "word", "surplus", "note", "summary", "sections", "setting", "title", "no header"]
SUMMARIES = {"Som": sum, "Total": sum, "Schnitt": fmean, "GM": geometric_mean}
# What a note must say to name the doubt that a flaw leaves.
DOUBTS = {
    "summary": "summary",
    "sections": "new section",
    "setting": 'differ in "profile"',
    "no header": "first (row|column)",
}


class Untidy:
    """A table with flaws, and the `truth`: the mean time by job and machine without stray rows."""

    def __init__(self, shape, flaws, rng):
        self.shape, self.rng = shape, rng
        jobs = JOBS[: rng.integers(2, 9)] if rng.random() < 0.8 else [f"p{k}" for k in range(70)]
        machines = MACHINES[: rng.integers(2, 4)] if shape in ("log", "means", "matrix") else [""]
        self.jobs, self.machines, runs = jobs, machines, int(rng.integers(1, 4))
        self.time = str(rng.choice(["time", "Dauer"]))
        top = int(rng.choice([9, 999]))

        def times(number):
            return rng.integers(1, top + 1, number).tolist()

        if shape == "log":
            self.header, self.keys = ["job", "machine", self.time], 2
            self.rows = [[j, m, *times(1)] for _ in range(runs) for j in jobs for m in machines]
        elif shape == "list":
            self.header, self.keys = ["job", self.time], 1
            self.rows = [[job, *times(1)] for _ in range(runs) for job in jobs]
        else:
            columns = ["run1", "run2"] if shape == "repeats" else machines
            self.header, self.keys = ["job", *columns], 1
            self.rows = [[job, *times(len(columns))] for job in jobs]
        self.truth = self._means()
        self.flaws = [flaw for flaw in flaws if self._add(flaw)]

    def _means(self):
        found = defaultdict(list)
        for row in self.rows:
            for column, time in zip(self.header[self.keys :], row[self.keys :], strict=True):
                machine = row[1] if self.shape == "log" else column * (column in MACHINES)
                found[row[0], machine].append(time)
        return {pair: fmean(times) for pair, times in found.items()}

    def _add(self, flaw):
        """Add a flaw, and say whether this shape can have it."""
        rows, rng = self.rows, self.rng
        sound = [row for row in rows if row[0] in self.jobs and len(row) == len(self.header)]
        times = np.array([row[self.keys :] for row in sound if row[-1] != "gave up"], object)
        model = list(sound[rng.integers(len(sound))])
        if self.shape == "matrix" or flaw == "no header":
            return self.shape == "matrix" and flaw == "no header"
        if flaw == "typo" and self.shape == "log":
            rows.insert(rng.integers(len(rows)), [model[0], model[1].upper(), 5000])
        elif flaw == "word":
            rows.insert(rng.integers(len(rows)), ["stray", *model[1:-1], "gave up"])
        elif flaw == "surplus":
            rows.insert(rng.integers(1, len(rows) + 1), ["spare", *model[1:], 7, 7])
        elif flaw == "note":
            rows.append(["Measured in May"])
        elif flaw == "title":
            self.title = ["Times of week 12"]
        elif flaw == "summary" and self.keys == 1 and "profile" not in self.header:
            name = str(rng.choice([*SUMMARIES]))
            statistic = SUMMARIES[name]
            rows.append([name, *(round(statistic(column), 2) for column in times.T)])
            # The mean of equal times is any job's time.
            return np.ptp(times.astype(float), axis=0).any() or statistic is sum or not rows.pop()
        elif flaw == "sections":
            rows += [["waterjet"], *[self.header] * rng.integers(2)]
            rows += [[*row[: self.keys], *[5000] * (len(row) - self.keys)] for row in sound]
        elif flaw == "setting" and self.shape == "list":
            self.header = ["job", "profile", self.time]
            self.rows = [[row[0], "draft", *row[1:]] for row in rows]
            self.rows += [[job, "sharp", 5000] for job in self.jobs]
            self.keys = 2
        else:
            return False
        return True

    title = ()

    def text(self):
        rows = [self.title, self.header, *self.rows]
        if self.shape == "matrix":
            _, *columns = zip(self.header, *self.rows, strict=True)
            rows = [column[1:] for column in columns]
            if "no header" not in self.flaws:
                rows = [["machine", *self.jobs], *columns]
        mark = self.rng.choice([",", ";", "\t"])
        return "\n".join(mark.join(map(str, row)) for row in rows if row)

    def follow(self, message):
        """Return the options that a message advises, with what the user knows in the blanks."""
        offer = re.search(r"stochsched solve \S+ (.*)", message)
        words = shlex.split(offer[1]) if offer else re.findall(r"--[a-z-]+|[\w=]+", message)
        advice = {}
        for word, value in zip(words, [*words[1:], ""], strict=True):
            if word == "--skip-bad-rows":
                return {"skip_bad_rows": True}
            if word == "--transpose" or (word, self.shape) == ("--header", "matrix"):
                advice |= {"transpose": True} | ({"header": "none"} if value == "none" else {})
            elif word == "--machines" and value in ("2", "N") and self.machines == [""]:
                advice["machines"] = 2
            elif word == "--column" and value.startswith("time=") and self.shape in SHAPES[:2]:
                advice["columns"] = {"time": value[5:].replace("HEADER", self.time)}
        return advice


def outcome(read, table):
    """Follow the advice to its end. Return "right", "refused" or "noted", or fail."""
    text, options = table.text(), {}
    while True:
        try:
            found = read(text, **options)
            break
        except InputError as error:
            advised = options | table.follow(str(error))
            if advised == options:
                return "refused"
            options = advised
    named = set(table.machines) != {""}
    means = {
        (job, machine * named): mean
        for machine, row in zip(found.machines, found.instance.mean, strict=True)
        for job, mean in zip(found.jobs, row, strict=True)
    }
    if "no header" in table.flaws:
        is_right = list(found.instance.mean.T.flat) == list(table.truth.values())
    else:
        is_right = means == pytest.approx(table.truth)
    if is_right:
        return "right"
    said = " ".join([*found.read, *found.assumed])
    doubts = [DOUBTS[flaw] for flaw in table.flaws if flaw in DOUBTS]
    assert any(re.search(doubt, said) for doubt in doubts), f"{text}\n{options}\n{said}"
    return "noted"


@examples(2000)
@given(
    st.sampled_from(SHAPES),
    st.lists(st.sampled_from(FLAWS), max_size=3, unique=True),
    st.integers(0, 2**32),
)
def test_advice_never_leads_to_a_wrong_table_in_silence(read, shape, flaws, seed):
    outcome(read, Untidy(shape, flaws, np.random.default_rng(seed)))


def test_advice_mostly_leads_to_the_right_table(read):
    rng = np.random.default_rng(0)
    tables = (Untidy(shape, [flaw], rng) for shape in SHAPES for flaw in FLAWS * 3)
    found = Counter(outcome(read, table) for table in tables if table.flaws)
    assert found["right"] > found["refused"] + found["noted"] > found["noted"] > 0
