import math

import pytest

from stochsched.study.results.changes import Change, changes_in
from stochsched.writing.numbers import relative_change

REFERENCE = "jobs,greedy,stderr,route\n2,1.25,0.0,built\n3,2.0,,built\n"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("1.25", "1.250000001", []),
        ("0.0", "3e-17", []),
        ("\n", "\r\n", []),
        ("1.25", "1.250000002", [("greedy", 1, pytest.approx(1.6e-9))]),
        ("1.25,0.0,built\n3,2.0", "1.5,0.0,built\n3,1.0", [("greedy", 2, 0.5)]),
        ("0.0", "1e-6", [("stderr", 1, math.inf)]),
        ("2.0,,", "2.0,0.1,", [("stderr", 1, math.inf)]),
        ("1.25", "nan", [("greedy", 1, math.inf)]),
        (",,built", ",,closed form", [("route", 1, math.inf)]),
        ("greedy", "other", [("other", 2, math.inf), ("greedy", 2, math.inf)]),
        ("3,2.0,,built\n", "", [(c, 1, math.inf) for c in ("jobs", "greedy", "stderr", "route")]),
    ],
)
def test_a_column_is_listed_if_it_moved_by_more_than_rounding(tmp_path, old, new, expected):
    (tmp_path / "reference.csv").write_text(REFERENCE)
    (tmp_path / "table.csv").write_text(REFERENCE.replace(old, new))
    found = changes_in("own", tmp_path / "table.csv", tmp_path / "reference.csv")
    assert found == [Change("own", *change) for change in expected]


@pytest.mark.parametrize(
    ("fraction", "shown"), [(1.6e-9, "0.00000016"), (0.0123, "1.2"), (5, "500")]
)
def test_a_change_of_any_size_shows_two_digits(fraction, shown):
    assert relative_change(fraction) == f"{shown}\N{NO-BREAK SPACE}%"
