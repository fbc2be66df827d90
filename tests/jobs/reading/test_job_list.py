import pandas as pd
import pytest
from numpy import inf, nan
from numpy.testing import assert_array_equal

from stochsched import Dispatcher
from stochsched.errors import InputError, TooLargeError
from stochsched.jobs.reading.history import read_history
from stochsched.jobs.reading.job_list import read_job_list
from stochsched.jobs.reading.options import Options

LOG = {"job": ["a", "b", "test"], "machine": ["cpu", "gpu", "cpu"], "time (s)": [4, 9, 1]}


@pytest.fixture
def today(tmp_path):
    def today(jobs, log=LOG, **given):
        options = Options.of(**given)
        if isinstance(jobs, str):
            (tmp_path / "today").write_text(jobs)
            jobs = tmp_path / "today"
        return read_job_list(jobs, read_history([pd.DataFrame(log)], options), options)

    return today


@pytest.mark.parametrize(
    "command",
    [
        "python x.py --columns id,name",
        "time ./job --size 3",
        'echo "a, b" | cut -d, -f1; echo \'it',
        '"./my script"',
        "./test",
        "job 1",
        "test",
        "sum",
        "007",
        "[[ -f x ]] && make",
        "{ a; b; }",
    ],
)
def test_a_line_is_a_name_whatever_it_holds(today, command):
    found = today(f"{command}\nb\n{command} 2\n")
    assert found.jobs == [command, "b", f"{command} 2"]
    assert found.read == ["One job a line."]


def test_a_header_comments_and_the_quoting_of_a_column_are_no_names(today):
    found = today('# for Monday\nJob\n\na\n"echo ""x"", y"\n#b\n#12\n')
    assert found.jobs == ["a", 'echo "x", y', "#12"]
    assert found.read == ['One job a line, below the header "Job".', "Left out: 2 comments."]


@pytest.mark.parametrize("text", ["```csv\njob\na\n```\n", "sep=,\njob\na\n"])
def test_a_fence_or_a_declared_delimiter_is_no_name(today, text):
    assert today(text).jobs == ["a"]


def test_without_a_list_each_job_of_the_history_is_planned(today):
    found = today(None)
    assert (found.jobs, found.given.shape) == (["a", "b", "test"], (2, 3))


def test_a_table_gives_all_that_is_known_of_a_job(today):
    found = today("job,kind,size,weight,release,GPU (min),owner\na,,,2,,-,x\nc,k,80,1,1h,2,y\n")
    assert (found.jobs, found.kinds, found.weights.tolist()) == (["a", "c"], ["", "k"], [2, 1])
    assert_array_equal(found.sizes, [nan, 80])
    assert_array_equal(found.dates, [[0, 3600]])
    assert_array_equal(found.given, [[nan, nan], [inf, 120]])
    assert 'Left out: 1 column ("owner").' in found.read


@pytest.mark.parametrize(
    ("table", "given"),
    [
        ("job,time\na,3\nc,\n", [[3, nan], [3, nan]]),
        ("job,machine,mean\na,gpu,-\na,,3\nc,,\n", [[3, nan], [inf, nan]]),
        ("job,machine,time\na,cpu,1m\nc,gpu,5s\n", [[60, nan], [nan, 5]]),
        ("Plan for Monday\njob;cpu\na;1,5\nc;\n", [[1.5, nan], [nan, nan]]),
        ("sample,cpu\na,2\nc,\n", [[2, nan], [nan, nan]]),
        ("job cpu\na 2\nc -\n", [[2, inf], [nan, nan]]),
    ],
)
def test_times_in_the_list_are_placed_by_machine_and_job(today, table, given):
    found = today(table)
    assert found.jobs == ["a", "c"]
    assert_array_equal(found.given, given)


def test_a_column_flag_counts_where_its_header_is(today):
    log = {"what": ["a"], "machine": ["cpu"], "took": [4], "bytes": [7]}
    columns = {"job": "what", "time": "took", "size": "bytes", "weight": "prio"}
    found = today("bytes,prio,what\n9,3,c\n", log, columns=columns)
    assert (found.jobs, found.sizes.tolist(), found.weights.tolist()) == (["c"], [9], [3])


@pytest.mark.parametrize(
    "jobs",
    [["a", "c"], pd.DataFrame({"job": ["a", "c"]}), pd.DataFrame({"size": [1, 2]}, ["a", "c"])],
)
def test_python_gives_names_or_a_frame(today, jobs):
    assert today(jobs).jobs == ["a", "c"]


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        ("", {}, "lists no job"),
        ("job\n", {}, "lists no job"),
        ([], {}, "lists no job"),
        ([3], {}, "list of names"),
        ("Monday\njob\na\n", {}, 'line 2: "job" looks like a header'),
        ('job\n"a\nb"\n', {}, "line 2: a quotation mark stays open"),
        ("job,size\n", {}, "the table is empty"),
        ("a\nb\na\n", {}, 'line 3: job "a" is a duplicate of line 1'),
        ("job,size\na,1\na,1\n", {}, "duplicate of line 2"),
        ("a,3\nb,4\n", {}, "but no header"),
        ("kind,size\nk,3\n", {}, "no column names the jobs"),
        ("job,size\na,-3\n", {}, "this is no size"),
        ("job,cpu\na,-3\n", {}, "the time is -3"),
        ("job,cpu\na,timeout\n", {}, "have not run yet"),
        ("job,cpu\na,-\n", {"machines": "cpu"}, 'no machine may run job "a"'),
        ("job,cpu,time\na,1,2\n", {}, "gives times too"),
        ("job,machine,time\na,tpu,2\n", {}, '"tpu" is no machine'),
        ("job,machine,time\na,cpu,2\n", {"machines": 2}, "the machines are identical"),
        ("job,machine,time,size\na,cpu,2,1\na,gpu,2,5\n", {}, "size .* conflicts with"),
        ("a\n", {"columns": "weight=prio"}, "gives no weights"),
    ],
)
def test_a_list_that_cannot_be_meant_is_refused(today, jobs, options, message):
    with pytest.raises(InputError, match=message):
        today(jobs, **options)


@pytest.mark.parametrize("history", [pd.DataFrame(LOG), None])
def test_copies_count_toward_the_limit_on_pairs(history):
    with pytest.raises(TooLargeError, match="pairs"):
        Dispatcher([f"j{k}" for k in range(10_000)], history=history, machines="cpu=6000")
