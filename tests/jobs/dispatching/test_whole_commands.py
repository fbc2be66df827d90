"""A command runs whole and unchanged, in the user's own environment, or not at all."""

import csv
import io
import os
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stochsched import InputError
from stochsched.jobs.reading.commands import LONGEST_COMMAND, read_commands
from stochsched.jobs.reading.history import no_history
from stochsched.jobs.reading.options import Options
from tests.jobs.dispatching.support import RUN, lines_of, rows

pytestmark = pytest.mark.usefixtures("folder")
WORDS = ["job", "cmd", "name", "-o", "a,b", "pid,cmd,time", "'x  y'", '"$z"', ";", "|", "\t", "é"]


def read(text, **flags):
    Path("commands").write_bytes(text.encode())
    options = Options.of(machines=1, **flags)
    found = read_commands(Path("commands"), no_history(options), options)
    return [command.decode() for command in found.of.values()]


@pytest.mark.parametrize(
    "first",
    [
        "ps -eo pid,cmd,etime",
        "sacct -o jobid,name,start,end,state",
        "echo a,name",
        "CUDA_VISIBLE_DEVICES=0,1 ./train",
        "command -v make",
        "make; test",
        "printf 'a\rb'",
        "for x in a b; do echo done; done",
        "case $x in a) echo $((1 << 2)) ;; esac # it's fine",
    ],
)
def test_a_list_stays_a_list(first):
    assert read(f"{first}\necho a,b,c\n") == [first, "echo a,b,c"]


def test_the_header_flag_settles_what_could_be_either():
    text = "my job,cmd\necho a,true\n"
    assert read(text, header="none") == text.splitlines()
    assert read(text, header=1, columns={"job": "my job"}) == ["true"]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=4), min_size=1, max_size=4), st.data())
def test_commands_are_read_as_they_were_written_or_refused(arguments, data):
    commands = [" ".join(["echo", *words, str(k)]) for k, words in enumerate(arguments)]
    try:
        assert read("\n".join(commands)) == commands
    except InputError:
        assert read("\n".join(commands), header="none") == commands
    table = io.StringIO()
    writer = csv.writer(table, delimiter=data.draw(st.sampled_from(",;\t")))
    writer.writerows([("job", "command"), *((f"j{k}", own) for k, own in enumerate(commands))])
    assert read(table.getvalue()) == commands


@pytest.mark.parametrize("head", [b"", b"job,command\na,"])
def test_a_command_keeps_its_bytes(run, head):
    assert run(head + b"touch caf\xe9")[0] == 0
    assert b"caf\xe9" in os.listdir(b".")


@pytest.mark.parametrize("head", ["", "job,command\na,"])
def test_the_longest_command_runs_whole(run, head):
    letters = "'x'" * (LONGEST_COMMAND // 3 - 4)
    assert run(f"{head}echo {letters} > got", "--via", "env")[0] == 0
    assert lines_of("got") == [letters.replace("'", "")]


def test_a_redirection_of_bash_needs_bash(run):
    commands = ["sh -c 'touch ran; exit 3' &> out", "echo '&>' > quoted"]
    status, said = run(commands, "--shell", "dash")
    assert (status, Path("ran").exists(), lines_of("quoted")) == (1, False, ["&>"])
    assert "give --shell bash" in said
    assert "exit code 3" in run(commands, "--shell", "bash")[1]


@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_a_job_has_the_users_environment_and_no_other(shell):
    own = {"PATH": os.environ["PATH"], "code": "1", "order": "2", "BASH_FUNC_f%%": "() { :; }"}
    Path("commands").write_text("env -0 > got")
    subprocess.run([*RUN, "--shell", shell], env=own, check=True)
    plain = subprocess.check_output([shell, "-c", "env -0"], env=own, text=True)
    added = set(Path("got").read_text().split("\0")) ^ set(plain.split("\0"))
    names = {entry.partition("=")[0] for entry in added} - {"SHLVL", "_"}
    assert names == {"STOCHSCHED_JOB", "STOCHSCHED_MACHINE"}
    assert rows()[0]["status"] == "ok"
