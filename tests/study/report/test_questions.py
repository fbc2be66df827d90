"""The written answers and the leads, on made-up results."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from stochsched.policies.greedy import guarantee
from stochsched.study.report.leads import lead
from stochsched.study.report.questions import adapting, gap, greedy, history, large, waiting
from stochsched.study.report.questions.listed import QUESTIONS
from stochsched.study.report.questions.parts import excess, where
from stochsched.study.report.questions.question import answer
from stochsched.study.results import aggregate
from stochsched.study.results.evidence import StudyResult, StudyResults
from tests.study.config.test_config import config_with

# Costs that bear out every answer. A method that is not named costs 1; a function takes the cell.
STORY = {
    "optimum5": {"optimum": 1.2, "greedy": 1.26, "replan": 1.206},
    "optimum7": {"greedy": 1.5},
    "hindsight_optimum": {"hindsight": 1.03, "optimum": 1.08, "replan": 1.09},
    "hindsight_gap": {"hindsight": 1.03, "replan": 1.09},
    "ladder": {"greedy": lambda cell: 0.995 * guarantee(cell["delta"])},
    "greedy_discount": {"discounted_greedy": 1.01},
    "staircase": {"greedy": lambda cell: 1.5 + cell["delta"]},
    "worst_greedy": {"greedy": 2.1},
    "variability": {"local_search": lambda cell: 1 + cell["delta"] / 20},
    "optimum_two_point": {"optimum": 1.3, "replan": 1.35, "hedge": 1.31}
    | {"wsept": 1.5, "local_search": 1.7},
    "worst_replan": {"replan": 1.1},
    "worst_greedy_two_point": {"greedy": 3},
    "worst_wsept_two_point": {"wsept": 1.5},
    "large_unrelated": {"replan": 1.05, "local_search": 1.2, "greedy": 1.2, "assign": 1.3},
    "release_optimum": {"greedy_time": 1.3, "alpha_point": 1.4, "replan": 1.04}
    | {"greedy_time_nowait": 1.1, "alpha_point_nowait": 1.1},
    "release_load": {"greedy_time": 1.3, "alpha_point": 1.4, "toll": 0.9},
    "history_length": {"plan_plain": lambda cell: 1 + 1 / cell["history"]}
    | {"forecast:plan_plain": 0.5, "forecast:plan_pooled": 0.9},
}


@pytest.fixture(scope="module")
def config():
    return config_with()


def made_up(study, costs):
    """A cost may be an array, one for each of three instances. A forecast is a share of it."""
    cells, zero = [], np.zeros(3)
    for cell in study.cells:
        results = {}
        for name in study.methods:
            cost = costs.get(name, 1)
            value = zero + (cost(cell) if callable(cost) else cost)
            results[name] = {"value": value, "flow": value, "stderr": zero, "runs": zero}
            if study.methods[name].estimates:
                results[name]["forecast"] = value * costs.get(f"forecast:{name}", 1)
        results = aggregate.with_baseline(results, study.entry.baseline)
        cells.append(aggregate.summarise(cell, results, {"flow": study.dated}))
    return StudyResult(study.info, cells)


@pytest.fixture(scope="module")
def story(config):
    return StudyResults(
        (name, made_up(config.studies[name], costs)) for name, costs in STORY.items()
    )


BREAKS = [
    (gap.mostly_slack, "optimum5", {"greedy": 1.5}),
    (gap.hindsight_is_tighter, "hindsight_optimum", {"hindsight": 1}),
    (gap.hindsight_is_tighter, "hindsight_optimum", {"hindsight": 1.08}),
    (gap.beyond_the_optimum, "hindsight_gap", {"hindsight": 1}),
    (gap.wide_gaps_are_slack, "optimum_two_point", {"price": 1.28}),
    (gap.real_on_table_7, "optimum7", {"optimum": 1.1}),
    (greedy.exact_ratio, "ladder", {"greedy": lambda cell: 0.98 * guarantee(cell["delta"])}),
    (greedy.exact_ratio, "ladder", {"greedy": lambda cell: 4 + 2 * cell["delta"]}),
    (greedy.a_better_guarantee, "greedy_discount", {"discounted_greedy": 1}),
    (greedy.exact_ratio, "staircase", {"greedy": lambda cell: 3 * cell["delta"]}),
    (greedy.small_instances_pass_two, "worst_greedy", {"greedy": 2}),
    (greedy.needs_many_machines, "staircase", {"greedy": 34}),
    (adapting.grows_with_variability, "variability", {"local_search": 1.1}),
    (adapting.grows_with_variability, "variability", {"local_search": 1}),
    (adapting.hedge_comes_near, "optimum_two_point", {"hedge": 1.33}),
    (adapting.hedge_comes_near, "optimum_two_point", {"wsept": 1.35}),
    (adapting.hedge_comes_near, "optimum_two_point", {"local_search": 1.35}),
    (adapting.averages_hide_bad_cases, "worst_greedy_two_point", {"greedy": 1}),
    (adapting.averages_hide_bad_cases, "worst_wsept_two_point", {"wsept": 1}),
    (adapting.replan_is_not_optimal, "worst_replan", {"replan": 1}),
    (large.replan_stays_close, "large_unrelated", {"replan": 1.15}),
    (large.fixed_plans_lose, "large_unrelated", {"greedy": 1.04}),
    # Behind on average, but within the sampling error.
    (large.fixed_plans_lose, "large_unrelated", {"greedy": np.array([1.0, 1.1, 1.2])}),
    (waiting.waiting_is_most_of_the_loss, "release_optimum", {"alpha_point_nowait": 1.25}),
    (waiting.waiting_is_most_of_the_loss, "release_optimum", {"replan": 1.1}),
    (waiting.on_larger_instances, "release_load", {"greedy_time_nowait": 1.3}),
    (waiting.looking_ahead_pays, "release_load", {"toll": 1}),
    (history.many_runs_come_close, "history_length", {"plan_plain": 1.05}),
    (history.many_runs_come_close, "history_length", {"plan_plain": 1.15}),
    (history.plain_forecasts_are_low, "history_length", {"forecast:plan_plain": 1}),
    (history.pooling_forecasts_better, "history_length", {"forecast:plan_pooled": 0.5}),
    (history.pooling_forecasts_better, "history_length", {"forecast:plan_pooled": 2.1}),
]


@pytest.mark.parametrize(("write", "name", "change"), BREAKS)
def test_a_claim_falls_with_the_result_that_it_rests_on(config, story, write, name, change):
    assert write(story).holds
    changed = made_up(config.studies[name], STORY[name] | change)
    assert not write(StudyResults(story | {name: changed})).holds


def test_each_sentence_of_an_answer_has_checks_and_each_check_is_seen_to_fail(story):
    broken = {write for write, *_ in BREAKS}
    for question in QUESTIONS:
        assert set(question.answer) <= broken
        assert all(write in broken for write in question.limits if write(story).tests)


def test_the_numbers_of_an_answer_come_from_the_results(story):
    words = gap.mostly_slack(story).words.replace("\xa0", " ")
    assert "26 % more than the LP bound but only 5.0 % more than the optimum" in words
    assert "lies 20 % above" in words


@pytest.mark.parametrize(
    ("write", "part", "expected"),
    [
        (gap.beyond_the_optimum, "basis", "6 instances (3 each at 4 × 20 and 10 × 30)"),
        (large.replan_stays_close, "basis", "18 instances (3 each at 6 sizes from 10 × 20 to 30"),
        (adapting.scope, "words", "3 instances at 4 × 20."),
        (greedy.needs_many_machines, "words", "has over 300 digits"),
        (large.fixed_plans_lose, "words", "ASSIGN(X) 30 %"),
    ],
)
def test_a_claim_states_what_it_rests_on(story, write, part, expected):
    assert expected in getattr(write(story), part).replace("\xa0", " ")


def test_each_finding_is_proven_or_names_its_instances(story):
    claims = [write(story) for question in QUESTIONS for write in question.answer]
    bases = [claim.basis for claim in claims if claim.finding]
    assert len(bases) > len(QUESTIONS)
    assert all(re.search(r"^Proven|easured on [\d,]+ instances", basis) for basis in bases)


def test_a_finding_gives_students_interval_across_its_instances(config):
    costs = np.array([1.02, 1.03, 1.07])
    study = made_up(config.studies["largest_unrelated"], {"replan": costs})
    study = where(study, jobs=2000)
    low, high = stats.ttest_1samp(costs, 1).confidence_interval()
    assert study.average("replan/baseline") == pytest.approx((costs.mean(), low, high))
    assert excess(study.average("replan/baseline")) == "4\xa0±\xa07\xa0%"


def test_an_average_over_two_cells_has_welchs_interval(config):
    costs = {20: np.array([1.0, 1.2, 1.7]), 30: np.array([1.1, 1.15, 1.17])}
    study = made_up(config.studies["hindsight_gap"], {"replan": lambda cell: costs[cell["jobs"]]})
    low, high = stats.ttest_ind(costs[20], -costs[30], equal_var=False).confidence_interval()
    assert study.average("replan/baseline")[1:] == pytest.approx((low / 2, high / 2))


def test_the_default_studies_are_the_printed_tables_and_those_of_the_questions(config):
    sources = {source.name: source for question in QUESTIONS for source in question.sources}
    others = {study.name for study in config.chosen if not study.published}
    assert others == {*sources, "table5_replicated"}
    assert all(source.fits(config.studies[name].info) for name, source in sources.items())


def test_a_question_does_not_speak_of_a_study_on_other_instances(story):
    theirs = story["variability"]
    other = StudyResult(replace(theirs.info, family="mine.py:family"), theirs.cells)
    found = answer(adapting.QUESTION, StudyResults(story | {"variability": other}))
    assert (found.lacks, found.figure) == (["variability"], {})
    assert found.sentences == [adapting.hedge_comes_near(story)]
    assert "variability" not in found.studies


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (1.3, "Greedy is the cheapest"),
        (1.2, "do not separate"),
        (np.array([1.0, 1.2, 1.43]), "do not separate Greedy from Derandomized"),
    ],
)
def test_a_lead_names_a_winner_only_beyond_the_sampling_error(config, other, expected):
    costs = {"greedy": 1.2, "derandomized": other, "assign": 2}
    said = lead(made_up(config.studies["table5"], costs), [], [])
    assert "Greedy costs 1.200 times as much as the LP bound" in said
    assert expected in said


def test_a_lead_counts_no_instance_once_for_each_history(story):
    said = lead(story["history_length"], [], [])
    assert "Averaged over 3 instances" in said
    assert "1.050 for Plain" in said
