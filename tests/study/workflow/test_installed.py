"""The wheel, installed outside the checkout, in folders with spaces and accents."""

import re
import shlex
import shutil

import pytest

from tests.api.test_tutorials import BLOCKS, PAGES
from tests.study.workflow.project import jobs_in
from tests.study.workflow.test_reruns import after, policies
from tests.study.workflow.wheel import Installation
from tests.support import ROOT


@pytest.fixture
def shell(installed):
    return installed.shell


def follow(tutorial, shell, folder):
    """Do as the page says, and return what each command printed."""
    outputs = []
    page = (ROOT / "docs" / tutorial).read_text()
    for words, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        if saved := re.search(r"Save this as\s`(.+?)`", words):
            (folder / saved[1]).write_text(code)
        elif language == "text":
            assert code == outputs[-1]
        elif language not in ("csv", "latex"):
            outputs.append(
                shell(folder, code if language == "sh" else f"python -c {shlex.quote(code)}")
            )
    return outputs


def assert_holds_only_results_with_a_report(folder):
    assert "Table 7 against the true optimum" in (folder / "results/report.html").read_text()
    assert sorted(path.name for path in folder.iterdir()) == [".snakemake", "results"]


def test_the_wheel_builds_a_report_in_an_empty_folder(quick):
    assert_holds_only_results_with_a_report(quick.folder)


@pytest.mark.full
def test_the_wheel_does_so_with_nothing_compiled_yet(tmp_path):
    installation, folder = Installation(tmp_path / "my énv"), tmp_path / "résultats d'été $x"
    installation.create()
    folder.mkdir()
    installation.shell(folder, "stochsched study --cores 8 --configfile=config/quick.yaml")
    assert_holds_only_results_with_a_report(folder)


@pytest.mark.full
def test_the_tutorial_on_jobs_works_as_written(shell, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    _, checked, _, steadier, python = follow("jobs/tutorial-jobs.md", shell, tmp_path)
    assert 83.1503 < float(re.search(r"Lower bound: ([\d.]+)", steadier)[1]) < 86
    assert "expected_end" in python
    assert "The 90 % range of a single run held" in checked
    assert "Gantt chart" in (tmp_path / "plan.html").read_text()


@pytest.mark.full
def test_the_tutorial_on_policies_adds_one_to_table_5_without_solving_an_lp(shell, tmp_path):
    first, second, solved = follow("study/tutorial-policy.md", shell, tmp_path)
    assert "solve_lp table5 lp" in jobs_in(first)
    assert jobs_in(second) == policies("table5", "earliest_end") | after("table5")
    assert "average_earliest_end" in (tmp_path / "results/tables/table5.csv").read_text()
    assert ">earliest_end</th>" in (tmp_path / "results/report.html").read_text()
    assert re.search(r"fastest_machine +18\.0", solved)


@pytest.mark.full
def test_the_tutorial_on_dispatching_runs_every_job_once_on_a_worker(shell, tmp_path):
    first, second, _, driven = follow("jobs/tutorial-dispatch.md", shell, tmp_path)
    assert "in file order" in first
    assert "6 of 6 jobs finished" in second
    assert "planned from the history" in second
    ran = sorted(re.findall(r"(\w+) ran on", driven))
    assert ran == ["archive", "flow", "mesh", "plot", "render", "stress"]


@pytest.mark.full
@pytest.mark.parametrize("name", PAGES)
def test_the_pages_for_researchers_work_as_written(name, shell, tmp_path):
    blocks = list(BLOCKS.finditer((ROOT / name).read_text()))
    (tmp_path / "page.py").write_text("\n".join(block["code"] for block in blocks))
    shown = "".join(block["shown"] or "" for block in blocks)
    assert shell(tmp_path, "python page.py").split() == shown.split()
