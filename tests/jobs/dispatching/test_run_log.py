"""A log that was cut at any byte still opens, as a batch's state and as a history."""

import pytest

from stochsched import Dispatcher, InputError
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.outcomes import Outcome
from stochsched.jobs.run_log import Run, RunLog

NAMES = ["plain", 'echo "a,b"\nc', "=1+1", "'-x", "é€😀", "echo A", "echo a", "total"]
UNIX = 1_797_840_000.0


def written(path):
    """The bytes, and where each job's row of success ends."""
    ends = {}
    with RunLog(path) as log:
        for k, name in enumerate(NAMES):
            log.add(Run(name, "cpu #1", UNIX + 10 * k, None, "running"))
            log.add(Run(name, "cpu #1", UNIX + 10 * k, UNIX + 11 * k + 1, "ok", 0))
            log.flush()
            ends[name] = path.stat().st_size - 1
    return path.read_bytes(), ends


def times_in(path):
    runs = read_history([path], Options()).runs
    done = runs.of_rows((runs.outcome == Outcome.FINISHED).nonzero()[0])
    return dict(zip([done.job.names[code] for code in done.job.codes], done.time, strict=True))


def test_a_log_cut_at_any_byte_shows_exactly_the_successes_that_were_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)  # or it waits for the disk at every byte
    path = tmp_path / "run.csv"
    data, ends = written(path)
    for size in range(len(data) + 1):
        path.write_bytes(data[:size])
        whole = {name: k + 1 for k, name in enumerate(NAMES) if ends[name] <= size}
        if whole:
            assert times_in(path) == whole, size
        with RunLog(path) as log:
            assert log.finished == whole.keys(), size
            log.add(Run("later", "cpu #1", UNIX + 200, None, "running"))
            log.add(Run("later", "cpu #1", UNIX + 200, UNIX + 209, "ok"))
            log.flush()
        assert path.read_bytes().startswith(data[:size])
        assert times_in(path) == whole | {"later": 9}, size


def test_no_name_is_a_formula(tmp_path):
    assert b"\n'=1+1," in written(tmp_path / "run.csv")[0]


def test_a_second_user_of_a_log_is_refused(tmp_path):
    with RunLog(tmp_path / "run.csv"), pytest.raises(InputError, match="another run is using"):
        RunLog(tmp_path / "run.csv")
    RunLog(tmp_path / "run.csv").close()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,time\na,3\n", "line 1: a log of run is headed"),
        ("job,machine,start,end,status\na,M1,noon,,ok\n", "line 2: .* is no row of this log"),
    ],
)
def test_another_file_is_refused_and_left_alone(tmp_path, text, message):
    (tmp_path / "own.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        RunLog(tmp_path / "own.csv")
    assert (tmp_path / "own.csv").read_text() == text


HEAD = "job,machine,start,end,status\n"


def replayed(tmp_path, log, table="job,M1,M2\na,1,1\nb,1,1\nc,1,1\nd,1,1", **options):
    (tmp_path / "jobs.csv").write_text(table)
    (tmp_path / "log.csv").write_text(log)
    queue = Dispatcher(tmp_path / "jobs.csv", **options)
    queue.replay(tmp_path / "log.csv")
    return queue


def test_a_last_row_without_its_newline_still_runs(tmp_path):
    queue = replayed(tmp_path, HEAD + "a,M1,0,,running\nb,M2,1,,")
    assert queue.running == {"M1": "a", "M2": "b"}


@pytest.mark.parametrize(("status", "set_aside"), [("interrupted", []), ("failed", ["M1"])])
def test_only_failures_set_a_machine_aside(tmp_path, status, set_aside):
    rows = "".join(f"{job},M1,{k},{k + 1},{status}\n" for k, job in enumerate("abc"))
    queue = replayed(tmp_path, HEAD + rows)
    assert (queue.set_aside, sorted(queue.waiting)) == (set_aside, list("abcd"))


@pytest.mark.parametrize("table", ["job,M1\na,1\nb,1", "job,machine,time\na,M1,1\nb,M1,1"])
def test_finished_lists_the_successes_of_the_log_too(tmp_path, table):
    queue = replayed(tmp_path, HEAD + "a,M1,0,1,kaputt\nb,M1,1,2,ok\n", table, finished="ok")
    assert queue.waiting == ["a"]


def test_a_log_that_a_spreadsheet_has_saved_resumes(tmp_path):
    path = tmp_path / "run.csv"
    data = f"{HEAD}a,M1,0,,running\na,M1,0,2,ok\nb,M1,2,,running".replace("\n", "\r\n")
    path.write_bytes(data.encode("utf-8-sig"))
    with RunLog(path) as log:
        assert log.finished == {"a"}
    assert times_in(path) == {"a": 2}


def test_the_log_of_run_is_read_beside_release_dates_that_are_numbers(tmp_path):
    rows = f"a,M1,{UNIX},,running\na,M1,{UNIX},{UNIX + 1},ok\nb,M1,{UNIX + 4.99},,running\n"
    queue = replayed(tmp_path, HEAD + rows, "job,release,M1\na,0,1\nb,5,1\nc,60,1")
    assert (queue.running, queue.waiting) == ({"M1": "b"}, ["c"])
