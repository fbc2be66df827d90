from types import SimpleNamespace

import numpy as np
import pytest

from stochsched import solve
from stochsched.cli.output import solve_report
from stochsched.study.report import study_figure, worst_case_figure
from tests.study.config.test_config import config_with
from tests.study.paper.test_verdicts import summary
from tests.support import ROOT


@pytest.fixture
def drawn(monkeypatch):
    last = SimpleNamespace()
    savers = [(solve_report, "svg"), (study_figure, "drawing"), (worst_case_figure, "drawing")]
    for module, name in savers:
        monkeypatch.setattr(module, name, lambda figure: setattr(last, "figure", figure) or b"")
    return last


def test_the_distribution_of_tied_costs_rises_to_1(drawn):
    solve_report.solve_report(solve(ROOT / "tests/data/inputs/tied-costs.csv"))
    cost, share = drawn.figure.axes[0].lines[0].get_data()
    assert share[np.isclose(cost, 3)].max() == pytest.approx(0.9, abs=0.03)
    assert share.max() == 1


def test_a_line_under_another_is_drawn_wider(drawn):
    info = (
        config_with("{studies: {nested: {methods: [greedy, wsept, replan]}}}")
        .studies["nested"]
        .info
    )
    cells = [summary({"levels": n}, greedy=[n], wsept=[5.0], replan=[n]) for n in (1, 2)]
    study_figure.study_figure(info, cells)
    greedy, wsept, replan = (line.get_linewidth() for line in drawn.figure.axes[0].lines)
    assert greedy > wsept == replan


def test_a_worst_case_names_even_its_shortest_job(drawn):
    runs = [(0, 0, 0.0, 1.0), (1, 0, 1.0, 9000.0)]
    table = [["job", "weight", "M1"], ["J1", "1", "1"], ["J2", "1", "8999"]]
    info = config_with().studies["worst_replan"].info
    worst_case_figure.worst_case_figure(info, {"table": table, "policy": runs, "optimum": []})
    assert {text.get_text() for text in drawn.figure.axes[0].texts} == {"J1 (short)", "J2"}


def test_a_label_that_starts_with_an_underscore_is_in_the_legend(drawn):
    config = config_with(
        "{methods: {x: {use: greedy, label: _x}}, studies: {nested: {methods: x}}}"
    )
    study_figure.study_figure(config.studies["nested"].info, [summary({"levels": 1}, x=[1.0])])
    assert [text.get_text() for text in drawn.figure.legends[0].get_texts()] == ["_x"]
