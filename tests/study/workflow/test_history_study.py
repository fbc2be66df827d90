"""The study of plans from past runs, in the workflow."""

import pandas as pd
import pytest


def test_each_history_has_the_same_instances_and_the_table_follows_from_the_values(study):
    values = pd.read_csv(study.folder / "results/values.csv").query("study == 'history_length'")
    table = pd.read_csv(study.folder / "results/tables/history_length.csv")
    informed = values.query("method == 'plan_informed'")
    assert (informed.groupby("sample").value.nunique() == 1).all()
    for method in ("plan_plain", "plan_pooled"):
        own = values[values.method == method]
        ratios = (own.forecast / own.value).groupby(own.cell, sort=False)
        assert table[f"forecast_{method}"].tolist() == pytest.approx(ratios.mean().tolist())
        assert table[f"stderr_forecast_{method}"].tolist() == pytest.approx(ratios.sem().tolist())


def test_an_edit_of_the_learning_code_reruns_only_the_plans_from_past_runs(project):
    past = {"family": "instance4", "grid": {"machines": 2, "jobs": 3}, "history": 2}
    past |= {"baseline": "greedy", "methods": "plan_plain"}
    project.configure(studies={"past": past})
    target = "results/tables/past.csv"
    project.run(target)
    project.edit("src/stochsched/learning/estimates.py")
    assert project.run("-n", target, "paper") == {
        "evaluate_policy past plan_plain",
        "aggregate_study past",
    }
