import shutil

import pandas as pd
import pytest


def test_one_core_and_other_shards_give_the_bytes_of_eight_cores(small, project):
    shutil.rmtree(project.folder / "results")
    project.configure(shard_size=5)
    project.run(cores=1, fresh=True)
    assert len(list(project.folder.glob("results/work/table5/lp/*"))) == 3
    assert project.tables() == small.tables()


def test_adding_a_cell_changes_no_other(small, project):
    project.configure(studies={"table5": {"grid": {"jobs": [2, 3, 5]}}})
    project.run("paper")
    old, new = (set(p.read("results/tables/table5.csv").splitlines()) for p in (small, project))
    assert old < new
    assert len(new - old) == 2


def test_highs_gives_the_table_of_cbc(small, project):
    assert "solve_lp table5 lp" in project.run("paper", "--config", "solver=highs")
    highs, cbc = (pd.read_csv(p.folder / "results/tables/table5.csv") for p in (project, small))
    pd.testing.assert_frame_equal(highs, cbc, rtol=0, atol=1e-7)


def test_plain_simulation_is_chosen_by_config_and_agrees_with_the_exact_values(small, project):
    project.run("results/values.csv", "--config", "evaluation=plain")
    exact, plain = (pd.read_csv(p.folder / "results/values.csv") for p in (small, project))
    simulated = plain[plain.kind == "simulated"]
    assert set(simulated.method) == {"assign", "wsept", "long_first"}
    assert set(simulated.runs) == {10_000}
    assert ((plain.value - exact.value).abs() <= 4 * plain.stderr + 1e-9).all()


@pytest.mark.parametrize("arguments", [("--config", "solvr=highs"), ("--config", "solver=glpk")])
def test_a_bad_config_stops_the_workflow_with_one_line(project, arguments):
    done = project.attempt(*arguments)
    lines = [
        line for line in done.stdout.splitlines() if not line.startswith(("Using", "Config file"))
    ]
    assert done.returncode != 0
    assert len(lines) == 1
    assert lines[0].startswith("Error: config, solv")


def test_a_broken_ordering_stops_the_workflow_and_names_the_instance(project):
    source = "src/stochsched/policies/derandomized.py"
    project.edit(source, "place_in_turn(instance, SOLVER_TIE, share)", "[0] * instance.jobs")
    done = project.attempt()
    assert done.returncode != 0
    assert "study table5: instance machines=2,jobs=3,sample=0: derandomized is" in done.stdout
    assert not (project.folder / "results/tables/table5.csv").exists()
