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


def plotted(drawn, places, heights, figure="{}", **others):
    override = "{studies: {nested: {methods: [greedy, wsept, replan], figure: " + figure + "}}}"
    info = config_with(override).studies["nested"].info
    cells = [
        summary({"levels": place}, greedy=[height], wsept=[1.0], replan=[1.1], **others)
        for place, height in zip(places, heights, strict=True)
    ]
    study_figure.study_figure(info, cells)
    return drawn.figure.axes[0]


@pytest.mark.parametrize(
    ("places", "heights", "figure", "scales"),
    [
        ([1, 2, 3], [1, 2, 3], "{}", ("linear", "linear")),
        ([1, 4, 16], [1, 2, 30], "{}", ("log", "log")),
        ([0, 1, 4, 64], [1, 2, 3, 4], "{}", ("symlog", "linear")),
        ([1, 10, 20], [1, 2, 3], "{}", ("linear", "linear")),
        ([1, 2, 3], [1, 2, 3], "{log: [x, y]}", ("log", "log")),
        ([1, 4, 16], [1, 2, 30], "{log: []}", ("linear", "linear")),
    ],
)
def test_an_axis_is_logarithmic_where_values_or_config_ask(drawn, places, heights, figure, scales):
    axes = plotted(drawn, places, heights, figure)
    assert (axes.get_xscale(), axes.get_yscale()) == scales


def test_variants_of_one_policy_differ_in_grey_and_show_their_intervals(drawn):
    methods = "{a: {use: greedy}, b: {use: greedy}}"
    override = f"{{methods: {methods}, studies: {{nested: {{methods: [greedy, a, b]}}}}}}"
    cell = summary({"levels": 1}, greedy=[1.0, 2.0, 3.0], a=[2.0] * 3, b=[3.0] * 3)
    study_figure.study_figure(config_with(override).studies["nested"].info, [cell])
    axes = drawn.figure.axes[0]
    assert len({line.get_marker() for line in axes.lines}) == 3
    [[(_, low), (_, high)]] = axes.collections[0].get_segments()
    assert (low, high) == pytest.approx(2 + 4.302653 / 3**0.5 * np.array([-1, 1]))
    assert len(axes.collections) == 1
