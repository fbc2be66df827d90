"""Each test makes one edit in a built copy of the project, and names every job that reruns."""

import re
import shutil

import pytest

from tests.support import documented_bound

REPORT = {"collect_values", "compare_reference", "judge_paper", "render_report"}


def policies(study, *names):
    return {f"evaluate_policy {study} {name}" for name in names}


def after(*studies):
    rules = ("aggregate_study", "render_study")
    return {f"{rule} {study}" for rule in rules for study in studies} | REPORT


GREEDY = policies("table3", "greedy") | policies("table5", "greedy") | after("table3", "table5")
EXPLORE = {"explore_lp table5"}
LP = (
    {"solve_lp table5 lp"}
    | EXPLORE
    | policies("table5", "assign", "derandomized")
    | after("table5")
)
TABLE5 = LP | {"generate_instances table5"} | policies("table5", "greedy")
TABLE3 = {"generate_instances table3"} | policies("table3", "greedy", "wsept", "long_first")
SOURCE = "src/stochsched/"


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (SOURCE + "policies/greedy.py", GREEDY),
        (SOURCE + "policies/assign.py", policies("table5", "assign") | after("table5")),
        (SOURCE + "policies/wsept.py", policies("table3", "wsept") | after("table3")),
        # Greedy and the derandomization import this through marginal.py.
        (SOURCE + "numerics/fenwick.py", GREEDY | policies("table5", "derandomized") | EXPLORE),
        (
            SOURCE + "evaluation/list_chain.py",
            policies("table3", "wsept", "long_first") | after("table3"),
        ),
        (SOURCE + "bounds/time_grid.py", LP),
        (SOURCE + "bounds/backends/cbc.py", LP),
        (SOURCE + "bounds/backends/highs.py", set()),
        (SOURCE + "bounds/price.py", set()),
        (SOURCE + "planning/bounding.py", set()),
        (SOURCE + "model/distributions.py", TABLE3 | TABLE5 | after("table3")),
        (SOURCE + "cli/solve.py", set()),
        ("scripts/solve_lp.py", LP),
        ("report/study/report.html.j2", {"render_proofs", "render_report"}),
        ("report/style.css", {"render_proofs", "render_report"}),
        ("report/table.tex.j2", {"render_study table3", "render_study table5", "render_report"}),
        ("config/published/errata.yaml", {"judge_paper", "render_report"}),
        ("config/config.yaml", set()),
    ],
)
def test_an_edit_reruns_exactly_what_uses_the_file(project, path, expected):
    project.edit(path)
    assert project.run("-n") == expected


def test_an_edit_of_the_tools_for_jobs_reruns_only_the_studies_that_read_a_table(project):
    (project.folder / "shop.csv").write_text("job,X,Y\na,1,2\nb,4,3\n")
    past = {"family": "instance4", "grid": {"machines": 2, "jobs": 3}, "history": 2}
    shop = {"files": "shop.csv", "baseline": "fluid", "methods": "greedy"}
    project.configure(
        studies={"shop": shop, "past": past | {"baseline": "greedy", "methods": "plan_pooled"}}
    )
    targets = "results/tables/shop.csv", "results/tables/past.csv", "paper"
    project.run(*targets)
    tools = project.folder / SOURCE / "jobs"
    for path in tools.rglob("*.py"):
        project.edit(str(path.relative_to(project.folder)))
    assert project.run("-n", *targets) == {
        "read_instances shop",
        "compute_bound shop fluid",
        "evaluate_policy shop greedy",
        "aggregate_study shop",
    }


def test_a_changed_policy_changes_its_numbers_and_no_others(project):
    before = project.read("results/values.csv").splitlines()
    project.edit(
        SOURCE + "policies/greedy.py", "place_in_turn(instance, TIE)", "[0] * instance.jobs"
    )
    assert project.run() == GREEDY
    changed = set(project.read("results/values.csv").splitlines()) - set(before)
    assert changed
    assert all(",greedy," in line for line in changed)
    assert project.run() == set()


def test_a_new_import_is_followed_without_a_list_to_keep(project):
    (project.folder / SOURCE / "policies/helper.py").write_text("")
    project.edit(SOURCE + "policies/assign.py", new="def later():\n    from . import helper\n")
    project.run()
    project.edit(SOURCE + "policies/helper.py")
    assert project.run("-n") == policies("table5", "assign") | after("table5")


def test_touching_files_reruns_nothing(project):
    for part in ("src", "scripts", "report", "config", "rules"):
        for path in (project.folder / part).rglob("*"):
            path.touch()
    assert project.run() == set()


def test_an_edit_that_is_undone_reruns_nothing(project):
    project.edit(SOURCE + "policies/greedy.py")
    assert project.run("-n") == GREEDY
    project.undo(SOURCE + "policies/greedy.py")
    assert project.run() == set()


def test_an_edit_is_seen_although_snakemakes_records_are_lost(project):
    shutil.rmtree(project.folder / ".snakemake")
    project.edit(SOURCE + "policies/greedy.py")
    assert project.run("-n") == GREEDY


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"samples": 11}, TABLE5),
        ({"step": 0.5}, LP),
        ({"evaluation": "plain"}, policies("table5", "assign") | after("table5")),
        (
            {"methods": ["assign", "greedy", "derandomized", "wsept"]},
            policies("table5", "wsept") | after("table5"),
        ),
        ({"caption": "New."}, {"render_study table5", "judge_paper", "render_report"}),
    ],
)
def test_changing_one_study_leaves_the_others_alone(project, change, expected):
    project.configure(studies={"table5": change})
    assert project.run("-n") == expected


def test_another_solver_reruns_the_lps(project):
    assert project.run("-n", "--config", "solver=highs") == LP


@pytest.mark.parametrize(
    ("package", "expected"), [("mip", LP), ("cbcbox", LP), ("highspy", {"render_report"})]
)
def test_a_new_solver_version_reruns_its_lps(project, tmp_path, package, expected):
    record = tmp_path / "site" / f"{package}-99.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Name: {package}\nVersion: 99\n")
    assert project.run("-n", env={"PYTHONPATH": str(record.parent)}) == expected


def test_a_deleted_table_is_built_again(project):
    (project.folder / "results/tables/table3.tex").unlink()
    assert project.run("-n") == {"render_study table3", "render_report"}


def test_a_study_that_extends_another_computes_only_what_is_new(project):
    project.configure(run=["table3", "table5", "optimum5"])
    new = {"compute_bound optimum5 optimum"} | policies(
        "optimum5", "local_search", "wsept", "replan"
    )
    assert project.run("-n") == new | after("optimum5")


def test_comments_docstrings_and_formatting_rerun_nothing(project):
    greedy = SOURCE + "policies/greedy.py"
    project.edit(greedy, new="# A remark.\n")
    project.edit(greedy, "Ties go to", "Ties always go to")
    project.edit(greedy, "The online Greedy", "The Greedy")
    project.edit(greedy, "(instance, TIE)", "(\n        instance,\n        (TIE),\n    )")
    project.edit("scripts/explore_lp.py", '"step"', "'step'")
    project.edit("rules/bounds.smk", "Solve the", "Solve and certify the")
    assert project.run("-n") == set()


FASTEST = """from stochsched.policies.kinds import declares
from stochsched.policies.kinds.static import static_policy
from stochsched.policies.kinds.traits import Traits


@declares(Traits(label="Fastest machine"))
@static_policy
def fastest(instance):
    return instance.mean.argmin(axis=0)
"""


def test_a_built_in_policy_is_one_new_file(project):
    (project.folder / SOURCE / "policies/fastest.py").write_text(FASTEST)
    assert project.run("-n") == set()
    project.configure(studies={"table5": {"methods": ["assign", "greedy", "fastest"]}})
    assert project.run() == policies("table5", "fastest") | after("table5")
    assert ">Fastest machine</th>" in project.read("results/report.html")


def test_a_bound_is_one_new_file_and_an_edit_reruns_that_bound_only(project):
    path = SOURCE + "bounds/shortest.py"
    (project.folder / path).write_text(documented_bound())
    assert project.run("-n") == set()
    methods = ["assign", "greedy", "derandomized", "shortest"]
    project.configure(studies={"table5": {"methods": methods}})
    its_jobs = {"compute_bound table5 shortest"} | after("table5")
    assert project.run() == its_jobs
    assert "average_slack_shortest" in project.read("results/tables/table5.csv")
    assert re.search(r"<th[^>]*>Shortest", project.read("results/report.html"))

    project.edit(SOURCE + "bounds/lp.py")
    assert project.run("-n") == LP
    project.undo(SOURCE + "bounds/lp.py")
    project.edit(path, "float(value)", "float(9 * value)")
    assert project.run("-n") == its_jobs
    assert re.search(r"shortest is \S+, above \w+ at", project.attempt().stdout)


def test_snakemakes_own_report_holds_the_tables_and_figures(project):
    project.run("--report", "own.html")
    assert {"table5.csv", "table5.svg"} <= set(
        re.findall(r"\btable5\.\w+", project.read("own.html"))
    )
