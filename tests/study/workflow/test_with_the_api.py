"""What the Python API offers works in a study too, with the same digits."""

import json

import pandas as pd
import pytest

import stochsched as ss
from tests.api.test_variants import OWN, TWO, command


def test_weights_and_simulated_values_are_the_studys_too(project):
    weights = {"law": "integers", "low": 1, "high": 5}
    cell = {"machines": 2, "jobs": 6, "distribution": "lognormal", "delta": 4}
    study = {"family": "instance4", "grid": cell, "weights": weights, "samples": 2, "runs": 50}
    project.configure(seed=5, studies={"own": study | {"baseline": "price", "methods": "wsept"}})
    project.run("results/tables/own.csv")
    values = pd.read_csv(project.folder / "results/work/own/values.csv").query("method == 'wsept'")
    instance = ss.generate("instance4", seed=5, sample=1, weights=weights, **cell | {"delta": 4.0})
    found = ss.evaluate(instance, "wsept", runs=50, seed=5)
    assert (found.kind, found.runs) == ("simulated", 50)
    assert [found.value, found.stderr] == pytest.approx(
        values.iloc[1][["value", "stderr"]].tolist()
    )
    solved = ss.solve(instance, policies="wsept", runs=50, seed=5)
    assert solved.policies["wsept"].value == found.value


def test_a_study_takes_an_own_bound(project):
    (project.folder / "own.py").write_text(OWN)
    TWO.save(project.folder / "two.json")
    study = {"files": "two.json", "baseline": "mine", "methods": ["greedy", "price"]}
    methods = {"mine": {"use": "own.py:alone", "options": {"times": 0.5}}}
    project.configure(run=["own"], methods=methods, studies={"own": study})
    project.run()
    assert pd.read_csv(project.folder / "results/tables/own.csv").greedy.item() == 4 / 1.5
    assert "mine (own bound)" in project.read("results/report.html")
    (project.folder / "own.py").write_text(OWN.replace("return times", "return 3 * times"))
    failed = project.attempt()
    assert "mine is 4.5, above greedy at 4, which cannot be" in failed.stdout


POOLED = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from neighbour import fastest
from stochsched import static_policy


def machine_of(times):
    return fastest(times)


@static_policy
def pooled(instance):
    with ProcessPoolExecutor(1, multiprocessing.get_context("{method}")) as pool:
        return list(pool.map(machine_of, instance.mean.T))
"""


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_policys_pool_works_where_processes_do_not_start_by_fork(project, method):
    (project.folder / "my-policy.py").write_text(POOLED.format(method=method))
    (project.folder / "neighbour.py").write_text("def fastest(times):\n    return times.argmin()\n")
    TWO.save(project.folder / "two.json")
    flags = "--policy", "my-policy.py:pooled", "--bound", "fluid", "--json"
    answer = json.loads(command("solve", "two.json", *flags, cwd=project.folder))
    assert answer["policies"]["pooled"]["value"] == 4
    study = {"files": "two.json", "baseline": "greedy", "methods": "mine"}
    project.configure(methods={"mine": "my-policy.py:pooled"}, studies={"own": study})
    project.run("results/tables/own.csv")
    assert pd.read_csv(project.folder / "results/tables/own.csv").mine.item() == 1


FAMILY = """
from scipy import stats
from stochsched import Instance


def weibull(rng, jobs):
    scales = rng.integers(1, 11, (2, jobs))
    return Instance.from_distributions([[stats.weibull_min(2, scale=s) for s in r] for r in scales])
"""


def test_a_study_stores_them(project):
    (project.folder / "family.py").write_text(FAMILY)
    study = {"family": "family.py:weibull", "grid": {"jobs": 4}, "samples": 1, "runs": 20}
    project.configure(studies={"own": study | {"baseline": "greedy", "methods": "wsept"}})
    project.run("results/tables/own.csv")
    instance = ss.generate(f"{project.folder}/family.py:weibull", jobs=4)
    ratio = ss.compare(instance, "wsept", baseline="greedy", runs=20).ratio.item()
    assert pd.read_csv(project.folder / "results/tables/own.csv").wsept.item() == pytest.approx(
        ratio
    )
