import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stochsched import InputError, Instance, solve
from stochsched.bounds.price import price
from tests.jobs.reading.test_layouts import INPUTS, sample


@pytest.mark.parametrize(
    ("name", "options", "means", "dates"),
    [
        ("release-dates.csv", {"machines": 2}, [40, 25, 60, 15, 35], [5, 12, 90, 140, 20]),
        ("log.swf", {}, [300, 25, 1800, 410, 70], [0, 40, 95, 130, 260]),
        ("sacct.txt", {"machines": 1}, [4800, 82_892, 47], [0, 0, 0]),
        (
            "sacct.txt",
            {"machines": 1, "columns": ["job=JobID", "release=Submit"]},
            [5400, 4200, 93_784, 72_000, 47],
            [0, 300, 420, 540, 3600],
        ),
        (
            "nextflow-trace.txt",
            {"machines": 1, "columns": "release=submit"},
            [63, 45.5, 3723, 1200, 0.25],
            [0, 0.2, 69.9, 70.9, 3808.9],
        ),
    ],
)
def test_each_sample_gives_its_dates(name, options, means, dates):
    instance = sample(name, **options).instance
    assert (instance.mean[0].tolist(), instance.arrival.tolist()) == (
        means,
        pytest.approx(dates, abs=1e-6),
    )


@pytest.mark.parametrize(
    ("header", "first", "second", "dates"),
    [
        ("release", "5", "", [5, 0]),
        ("release (h)", "0.5", "2", [30, 120]),
        ("Release date", "90s", "1h", [1.5, 60]),
        ("arrival", "8:30", "09:00:30", [510, 540.5]),
        ("release", "2026-03-05", "2026-03-04 23:00", [60, 0]),
        ("release", "2026-03-04T12:00+01:00", "2026-03-04T11:30Z", [0, 30]),
        ("release", "1772600000", "1772600120", [0, 2]),
        ("release", "1772600000000", "1772600120000", [0, 2]),
    ],
)
def test_a_date_is_read_in_the_unit_of_the_times(read, header, first, second, dates):
    table = read(f"job,{header},M1 (min)\na,{first},1\nb,{second},1")
    assert table.instance.arrival.tolist() == pytest.approx(dates)


def test_dates_may_differ_by_machine_and_go_to_its_copies(read):
    text = "job,machine,mean,release\na,X,1,0\na,Y,1,5\nb,X,2,3\nb,Y,2,"
    assert read(text, machines="X,Y=2").instance.release.tolist() == [[0, 3], [5, 3], [5, 3]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,release,M1\na,-1,1", 'line 2, column "release": -1 is no moment'),
        ("job,release,M1\na,inf,1", "inf is no moment"),
        ("job,release,M1\na,2026-03-04,1", "the times have no unit"),
        ("job,release,M1 (s)\na,3/4/26,1", "write a date as 2026-03-04"),
        ("job,release,M1 (s)\na,2026-03-04,1\nb,7,1", "line 3.* not written like the other"),
        ("job,release,M1 (s)\na,2026-03-04 01:00,1\nb,2026-03-04 01:00Z,1", "with a time zone"),
        ("job,machine,time,release\na,X,1,0\na,X,1,4", 'line 3.*"a" conflicts with that in line 2'),
        ("job,M1\na,2026-03-04", "it holds readings of a clock"),
        ("job,M1\na,1\nb,2026-03-04", "this is a date, where a time belongs"),
    ],
)
def test_a_date_that_cannot_be_used_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("law", [None, "exponential", "lognormal"])
def test_the_schedule_keeps_the_dates_and_adds_up_to_its_cost(law):
    result = solve(
        INPUTS / "release-dates.csv",
        machines=2,
        distribution=law,
        cv=0.5 if law == "lognormal" else None,
    )
    plan, best = result.schedule(), result.policies[result.best_static]
    assert (plan.expected_start >= plan.release - 1e-9).all()
    assert plan.expected_end.sum() == pytest.approx(best.value, abs=1e-6 + 3 * best.stderr)
    assert best.value - plan.release.sum() == pytest.approx(best.flow_time)
    assert best.flow_gap == pytest.approx(best.flow_time / result.lower_bound.flow_time - 1)


def test_a_frames_timestamps_are_dates():
    when = pd.to_datetime(["2026-03-04 08:00", "2026-03-04 08:10"])
    frame = pd.DataFrame({"job": ["a", "b"], "release": when, "time (min)": [3, 4]})
    assert np.allclose(solve(frame, machines=1).schedule().expected_end, [3, 14])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,release,M1\na,1700000000,3\nb,1700000002,1", "the times have no unit"),
        ("job,release,M1\na,0,3\nb,1e13,1", 'line 3, column "release".*rounding would swallow'),
    ],
)
def test_dates_that_dwarf_the_times_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_late_dates_do_not_hide_the_best_policy():
    dates = 1e8 + np.array([0, 0, 3000])
    means = [[1, 2, 1], [2, 3, 1]]
    result = solve(Instance.from_means(means, distribution="deterministic", release=dates))
    assert result.policies[result.best].flow_time == pytest.approx(5)
    assert 3.999 <= result.lower_bound.flow_time <= 5


@settings(max_examples=25)
@given(st.lists(st.tuples(*[st.sampled_from([0, 0, 1, 6])] * 3), min_size=1, max_size=3))
def test_jobs_that_take_no_time_may_have_dates(read, rows):
    lines = [f"j{k},{date},{a},{b}" for k, (date, a, b) in enumerate([(0, 2, 3), *rows])]
    instance = read("\n".join(["job,release,M1,M2", *lines])).instance
    bound = price(instance)
    assert bound.share.sum(axis=0) == pytest.approx(1)
    for policy in solve(instance).policies.values():
        assert bound.value <= policy.value * (1 + 1e-9) + 4 * policy.stderr
