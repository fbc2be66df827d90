"""The user's own policies, families and tables in a study."""

import pandas as pd
import pytest

from tests.study.workflow.test_reruns import after, policies
from tests.support import ROOT

POLICY = """from stochsched import static_policy
from helper import pick

@static_policy
def mine(instance, last=False):
    return pick(instance.mean)
"""
FAMILY = """from stochsched import Instance

def related(rng, jobs, slow=2):
    size = rng.integers(1, 5, jobs)
    return Instance.from_means([size, slow * size], rng.integers(1, 4, jobs))
"""
RISKY_FAMILY = """from stochsched import Instance

def risky(rng, long):
    return Instance.from_distributions([[{1: 0.9, long: 0.1}] * 2, [5, [4, 6]]])
"""
LABEL = r"<b>$5 & 10%_\x"


@pytest.fixture
def with_policy(project):
    (project.folder / "own.py").write_text(POLICY)
    (project.folder / "helper.py").write_text("def pick(mean):\n    return mean.argmin(axis=0)\n")
    project.configure(
        methods={"mine": {"use": "own.py:mine", "label": LABEL, "options": {"last": True}}},
        studies={"table5": {"methods": ["assign", "greedy", "derandomized", "mine"]}},
    )
    return project


def test_a_policy_joins_a_table_and_an_edit_reruns_only_its_jobs(with_policy):
    project, own_jobs = with_policy, policies("table5", "mine") | after("table5")
    assert project.run() == own_jobs
    assert list(pd.read_csv(project.folder / "results/tables/table5.csv").columns[8:10]) == [
        "average_mine",
        "worst_mine",
    ]
    assert r"&lt;b&gt;$5 &amp; 10%_\x" in project.read("results/report.html")
    assert r"\textless{}b\textgreater{}\$5 \& 10\%\_\textbackslash{}x" in project.read(
        "results/tables/table5.tex"
    )
    for path, expected in [
        ("own.py", own_jobs),
        ("helper.py", own_jobs),
        ("src/stochsched/policies/kinds/online.py", set()),
    ]:
        project.edit(path)
        assert project.run("-n") == expected
        project.undo(path)


def test_a_users_policy_gets_its_worst_case_from_config_alone(with_policy):
    search = {"search": "mine", "grid": {"machines": 2, "jobs": 3}, "evaluations": 1000}
    with_policy.configure(run=["worst"], studies={"worst": search})
    with_policy.run()
    # All three on one machine cost 6 means, and the optimum on two nearly equal ones 3.5.
    assert pd.read_csv(with_policy.folder / "results/tables/worst.csv").mine[0] > 1.7
    assert with_policy.read("results/worst_case/mine-2x3.csv").startswith("job,weight,M1,M2\n")
    with_policy.edit("helper.py")
    assert "search_worst_case mine" in with_policy.run("-n")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("[0, 0, 0]", "instance machines=2,jobs=5,sample=0: the assignment has shape (3,)"),
        ("{}['x']", "instance machines=2,jobs=3,sample=0: it raised KeyError at own.py, line 6"),
    ],
)
def test_a_failing_policy_is_named_with_its_instance(with_policy, body, message):
    with_policy.edit("own.py", "pick(instance.mean)", body)
    done = with_policy.attempt()
    assert done.returncode != 0
    assert f"study table5, policy mine: {message}" in done.stdout
    assert "Traceback" not in done.stdout


def test_a_family_and_a_folder_of_tables_are_studies_and_an_edit_reruns_its_own(project):
    (project.folder / "family.py").write_text(FAMILY)
    (project.folder / "my jobs").mkdir()
    (project.folder / "my jobs/a.csv").write_text("job,M1,M2\na,4000,4000\nb,4000,\nc,4000,\n")
    (project.folder / "my jobs/b.csv").write_text("job;machine;time\na;X;1,5\na;X;2,5\n")
    compare = {"baseline": "lp", "methods": ["greedy"]}
    family = {"family": "family.py:related", "grid": {"jobs": [3, 4]}, "samples": 3}
    studies = {"related": family | compare, "shop": {"files": "my jobs/*.csv"} | compare}
    project.configure(run=["related", "shop"], studies=studies)
    project.run()
    values = pd.read_csv(project.folder / "results/values.csv").query("method == 'greedy'")
    assert values.query("study == 'shop'").value.tolist() == [24_000, 2]
    assert len(values.query("study == 'related'")) == 6

    def jobs_of(study):
        return {f"solve_lp {study} lp"} | policies(study, "greedy") | after(study)

    project.edit("my jobs/a.csv", new="d,1,1\n")
    assert project.run("-n") == {"read_instances shop"} | jobs_of("shop")
    project.edit("my jobs/a.csv", "d,1,1\n", "")
    project.edit("family.py")
    assert project.run("-n") == {"generate_instances related"} | jobs_of("related")


def test_a_family_may_give_each_time_a_distribution_of_its_own(project):
    (project.folder / "family.py").write_text(RISKY_FAMILY)
    methods = ["lp", "price", "greedy", "replan", "hedge"]
    study = {"family": "family.py:risky", "grid": {"long": 21}, "methods": methods}
    project.configure(run=["risky"], studies={"risky": study | {"baseline": "optimum"}})
    project.run()
    values = pd.read_csv(project.folder / "results/values.csv").set_index("method").value
    assert values[["optimum", "replan", "hedge"]].tolist() == pytest.approx([7.2, 8, 7.2])


def test_helpers_of_one_name_in_two_folders_are_told_apart(project):
    for name in ("a", "b"):
        (project.folder / name).mkdir()
        (project.folder / name / "own.py").write_text(POLICY)
        (project.folder / name / "helper.py").write_text("pick = lambda mean: mean.argmin(axis=0)")
    methods = {"a": "a/own.py:mine", "b": "b/own.py:mine"}
    project.configure(methods=methods, studies={"table5": {"methods": list(methods)}})
    project.run()
    for name in methods:
        project.edit(f"{name}/helper.py")
        assert project.run("-n") == policies("table5", name) | after("table5")
        project.undo(f"{name}/helper.py")


def test_a_study_reads_a_folder_of_benchmarks_with_the_options_of_solve(project):
    (project.folder / "bench").mkdir()
    for name, seconds in {"a": 1, "b": 2, "c": 4}.items():
        (project.folder / f"bench/{name}.tsv").write_text(f"s\th:m:s\n{seconds}\t0:00:00\n")
    study = {"files": "bench", "machines": 2, "baseline": "fluid", "methods": "greedy"}
    project.configure(run=["own"], studies={"own": study})
    project.run()
    assert pd.read_csv(project.folder / "results/values.csv").value.iloc[-1] == 1 + 2 + 5
    (project.folder / "bench/d.tsv").write_text("s\th:m:s\n1\t0:00:01\n")
    assert "read_instances own" in project.run("-n")


def test_a_study_replays_a_workload_trace(project):
    trace = {"files": str(ROOT / "tests/data/inputs/log.swf"), "machines": 1, "baseline": "price"}
    trace |= {"rounds": "price", "methods": "replan,wsept", "statistics": ["average", "flow"]}
    project.configure(run=["trace"], studies={"trace": trace})
    project.run()
    wsept = pd.read_csv(project.folder / "results/values.csv").set_index("method").loc["wsept"]
    ends = [300, 325, 395, 805, 2605]
    assert (wsept.value, wsept.flow_time) == (sum(ends), sum(ends) - 525)
    assert "Flow-time ratio" in project.read("results/report.html")
