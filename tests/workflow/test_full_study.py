"""The shipped config at its full size."""

import subprocess

import numpy as np
import pandas as pd
import pytest

from tests.support import ROOT, needs

pytestmark = pytest.mark.xdist_group("full")
TABLES = [f"table{number}" for number in range(1, 8)]


def table(project, name):
    return pd.read_csv(project.folder / f"results/tables/{name}.csv")


def assert_near_reference(ours, family, column, reference_column):
    reference = pd.read_csv(ROOT / "tests/data/gap-to-lp.csv").query(f"instance == {family}")
    both = ours.merge(reference, on=["machines", "jobs"])
    error = both[f"sd_{reference_column}"] * np.sqrt(1 / 100 + 1 / 1000)
    z = (both[column] - both[f"mean_{reference_column}"]) / (error + 5e-5)
    assert len(z) == 21
    assert z.abs().max() < 3.5
    assert abs(z.sum()) < 3 * np.sqrt(len(z))


@pytest.mark.parametrize("name", TABLES)
def test_each_table_has_the_printed_rows_and_columns(full, name):
    ours, printed = table(full, name), pd.read_csv(ROOT / f"config/published/{name}.csv")
    assert list(ours.columns[: printed.shape[1]]) == list(printed.columns)
    assert ours.iloc[:, :2].equals(printed.iloc[:, :2])


@pytest.mark.parametrize(
    ("name", "family", "column", "reference"),
    [
        ("table1", 1, "average_greedy", "greedy"),
        # On identical machines with unit weights, WSEPT is optimal.
        ("table1", 1, "average_wsept", "optimum"),
        ("table5", 4, "average_greedy", "greedy"),
    ],
)
def test_tables_agree_with_a_separate_implementation(full, name, family, column, reference):
    assert_near_reference(table(full, name), family, column, reference)


def test_the_tables_follow_from_the_tidy_values(full):
    values = pd.read_csv(full.folder / "results/values.csv")
    assert not values.duplicated(["study", "cell", "sample", "method"]).any()
    wide = values.query("study == 'table5'").pivot(index=["cell", "sample"], columns="method")[
        "value"
    ]
    ratios = (wide.assign(ratio=wide["assign"] / wide["lp"])).groupby("cell").ratio
    assert ratios.mean().tolist() == pytest.approx(table(full, "table5").average_assign.tolist())
    assert ratios.max().tolist() == pytest.approx(table(full, "table5").worst_assign.tolist())


def test_highs_gives_the_tables_of_cbc(full, tmp_path):
    other = full.copy(tmp_path / "highs")
    assert "solve_lp table5 lp" in other.run("paper", "--config", "solver=highs")
    for name in TABLES:
        pd.testing.assert_frame_equal(table(other, name), table(full, name), rtol=0, atol=1e-7)


def test_the_known_misprints_and_no_others_get_that_verdict(full):
    verdicts = pd.read_csv(full.folder / "results/verdicts.csv")
    assert len(verdicts) == 21 * 8 + 40 * 2 + 25 * 2 + 63 + 21 * 6 + 25 * 3 + 30 * 3
    misprints = verdicts[verdicts.verdict == "misprint"]
    assert list(misprints.cell) == ["machines=100,jobs=300", "machines=10,jobs=10"]


def test_every_latex_table_compiles(full, tmp_path):
    tables = "\\clearpage\n".join(p.read_text() for p in full.folder.glob("results/tables/*.tex"))
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{head}\n{tables}\\end{{document}}")
    command = [needs("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
