"""What it costs to know the times only from past runs, and how far the forecast is off."""

import math

from matplotlib.figure import Figure

from stochsched.evaluation.ratios import Interval
from stochsched.study.config.columns import FORECAST
from stochsched.study.paper.observations import Test
from stochsched.study.report.leads import with_error
from stochsched.study.report.questions.parts import (
    by_cell,
    excess,
    excess_line,
    in_percent,
    largest_size,
    measured_on,
    ruled,
    sample,
    times_of,
    values_of,
    where,
)
from stochsched.study.report.questions.question import CLOSE, Claim, Question, Source
from stochsched.study.results.evidence import StudyResults
from stochsched.writing.style import legend

STUDY, PLAIN, POOLED = "history_length", "plan_plain", "plan_pooled"
FEW = 1
MANY = 20
NOT_CLOSE = (CLOSE[1], math.inf)
TOO_LOW = (0.0, 0.999)


def cost(results: StudyResults, method: str, runs: float) -> Interval:
    return where(results[STUDY], history=runs).average(f"{method}/baseline")


def forecast(results: StudyResults, method: str, runs: float) -> Interval:
    return where(results[STUDY], history=runs).average(f"{FORECAST}:{method}")


def share(ratio: Interval) -> str:
    return in_percent(ratio.value, ratio.margin)


def many_runs_come_close(results: StudyResults) -> Claim:
    few = cost(results, PLAIN, FEW)
    many = cost(results, PLAIN, MANY)
    return Claim(
        f"Here, {MANY} runs of each job on each machine come close to knowing the means: a plain "
        f"plan, made from their averages, really costs {excess(many)} more, against {excess(few)} "
        "more from a single run.",
        [
            Test("One run, Plain / Informed", few, NOT_CLOSE),
            Test(f"{MANY} runs, Plain / Informed", many, CLOSE),
        ],
        finding="A short history makes a costly plan.",
        evidence=f"At {largest_size(results[STUDY])}, planning from one run of each job on each "
        f"machine costs {excess(few)} more than knowing the means, and from {MANY} runs "
        f"{excess(many)} more.",
        basis=measured_on(where(results[STUDY], history=FEW)),
    )


def plain_forecasts_are_low(results: StudyResults) -> Claim:
    few = forecast(results, PLAIN, FEW)
    many = forecast(results, PLAIN, MANY)
    return Claim(
        f"The plain forecast is only {share(few)} of the true cost from one run and {share(many)} "
        f"from {MANY}, because the planner favours whatever happened to run quickly.",
        [
            Test("One run, Plain, forecast / true cost", few, TOO_LOW),
            Test(f"{MANY} runs, Plain, forecast / true cost", many, TOO_LOW),
        ],
    )


def pooling_forecasts_better(results: StudyResults) -> Claim:
    plain = forecast(results, PLAIN, FEW)
    pooled = forecast(results, POOLED, FEW)
    costs = by_cell(results[STUDY], f"{POOLED}/{PLAIN}")
    nearer = (plain.high + 0.001, 1 / (plain.high + 0.001))
    statistic = (
        "The forecast must be off by a smaller factor than the plain one, either way. One run, "
        "Pooled, forecast / true cost"
    )
    return Claim(
        "Pooling draws each estimate toward those of other jobs and machines, which discounts such "
        f"luck: it forecasts {share(pooled)} and {share(forecast(results, POOLED, MANY))}, for a "
        f"plan that costs {with_error(min(costs))} to {with_error(max(costs))} times the "
        "plain one, depending on the number of runs.",
        [Test(statistic, pooled, nearer)],
    )


def scope(results: StudyResults) -> Claim:
    study = where(results[STUDY], history=FEW)
    return Claim(
        f"This rests on {sample(study)} with {times_of(study)}, and on fixed plans by Local "
        "search. The means are drawn independently, so pooling finds no slow job or fast machine "
        "to learn from.",
        [],
    )


def draw(results: StudyResults) -> Figure:
    study = results[STUDY]
    runs = values_of(study, "history")
    figure = Figure(figsize=(4.8, 4.4))
    top, bottom = figure.subplots(2, sharex=True)
    ruled(top, "", "extra true cost (%)")
    ruled(bottom, "past runs of each job on each machine", "error of the forecast (%)")
    for axes, ratio in ((top, cost), (bottom, forecast)):
        for name in (PLAIN, POOLED):
            method = study.info.methods[name]
            ratios = [ratio(results, name, count) for count in runs]
            excess_line(axes, runs, ratios, method, method.label, dashed=name == PLAIN)
    legend(top, top.lines, [str(line.get_label()) for line in top.lines], loc="upper right")
    for axes in (top, bottom):
        axes.axhline(0, color="#555", linewidth=0.8)
    bottom.set_xscale("log")
    bottom.set_xticks(runs, [f"{count:g}" for count in runs])
    bottom.minorticks_off()
    return figure


QUESTION = Question(
    name="history",
    title="How much history is enough?",
    sources=[Source(STUDY, "instance4", ("plan_informed",))],
    answer=[many_runs_come_close, plain_forecasts_are_low, pooling_forecasts_better],
    limits=[scope],
    draw=draw,
    caption="Cost above the plan that knows the means, and forecast against true cost. Bands are "
    "95\xa0% intervals.",
)
