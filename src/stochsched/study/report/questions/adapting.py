"""What a fixed plan costs beside policies that adapt, and what those cost beside the optimum."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stochsched.study.paper.observations import Test
from stochsched.study.report.leads import size
from stochsched.study.report.questions.parts import (
    deltas_of,
    excess,
    excess_line,
    excess_range,
    largest_size,
    measured_on,
    ruled,
    sample,
    values_of,
    where,
)
from stochsched.study.report.questions.question import MORE, THE_SAME, Claim, Question, Source
from stochsched.study.results.evidence import StudyResult, StudyResults
from stochsched.writing.numbers import rounded

WORTH = "local_search/replan"
LAWS = {"lognormal": "lognormal", "two_point": "two-point"}
RIVALS = ("local_search", "wsept", "replan", "hedge")


def grows_with_variability(results: StudyResults) -> Claim:
    study = results["variability"]
    delta = values_of(study, "delta")[-1]
    mild = {law: where(study, distribution=law, delta=1).average(WORTH) for law in LAWS}
    wild = {law: where(study, distribution=law, delta=delta).average(WORTH) for law in LAWS}
    tests = [Test("Δ = 0, Local search / Replan", where(study, delta=0).average(WORTH), THE_SAME)]
    for law, name in LAWS.items():
        higher = (mild[law].high + 0.001, math.inf)
        tests.append(Test(f"Δ = 1, {name}, Local search / Replan", mild[law], MORE))
        statistic = (
            f"The ratio must be clearly higher than at Δ = 1. At Δ = {delta:g}, {name}, "
            "Local search / Replan"
        )
        tests.append(Test(statistic, wild[law], higher))
    at_one = excess_range(list(mild.values()))
    return Claim(
        f"It is worth nothing when times do not vary, and much when they vary widely. The plan of "
        f"Local search costs {at_one} more than Replan at Δ\xa0=\xa01; at Δ\xa0=\xa0{delta:g} it "
        f"costs {excess(wild['lognormal'])} more with lognormal times, and "
        f"{excess(wild['two_point'])} more with two-point times, which are either 0 or very long. "
        "Replan starts from that same plan, so all of its gain comes from changing the plan once "
        "it sees which jobs run long.",
        tests,
        finding="Adapting pays when times vary.",
        evidence=f"At {largest_size(study)}, a good fixed plan costs {at_one} more than Replan at "
        f"Δ\xa0=\xa01, depending on the distribution. At Δ\xa0=\xa0{delta:g} it is "
        f"{excess(wild['lognormal'])} for lognormal times, and {excess(wild['two_point'])} for "
        "times that are either 0 or long.",
        basis=f"Measured on {study.cells[0].samples} instances for each Δ and distribution.",
        gist="We find that changing the plan as jobs finish pays when their times are uncertain.",
    )


def hedge_comes_near(results: StudyResults) -> Claim:
    study = results["optimum_two_point"]
    if study.info.methods["hedge"].use != "hedge":
        raise KeyError("the built-in hedge")
    fixed, wsept, replan, hedge = (study.average(f"{name}/optimum") for name in RIVALS)
    statistic = f"Hedge / optimum, which must be nearer 1 than Replan’s {rounded(replan.low, 3)}"
    return Claim(
        f"With weights and two-point times up to {largest_size(study)}, Local search averages "
        f"{excess(fixed)} above the optimum, WSEPT {excess(wsept)}, Replan {excess(replan)} and "
        f"Hedge {excess(hedge)}.",
        [
            Test("Two-point times, Local search / Replan", study.average(WORTH), MORE),
            Test("Two-point times, WSEPT / Replan", study.average("wsept/replan"), MORE),
            Test(statistic, hedge, (0.0, 1 + (replan.low - 1) / 2)),
        ],
        finding="On small instances with two-point times, Hedge comes near the optimum.",
        evidence=f"With weights and {deltas_of(study)}, it averages {excess(hedge)} above the "
        f"optimum, Replan {excess(replan)}, WSEPT {excess(wsept)} and a good fixed plan "
        f"{excess(fixed)}.",
        basis=measured_on(study),
    )


def averages_hide_bad_cases(results: StudyResults) -> Claim:
    words, tests = [], []
    for name, how in [("greedy", "Greedy"), ("wsept", "WSEPT on identical machines")]:
        study = results[f"worst_{name}_two_point"]
        ratio = f"{name}/optimum"
        worst = max(study.cells, key=lambda cell: cell.ratios[ratio].worst)
        found = study.single(worst, ratio)
        if "delta" not in worst.cell:
            raise KeyError(f"delta in {study.info.name}")
        where_found = f"{size(worst.cell)}, Δ\xa0=\xa0{worst.cell['delta']:g}"
        words.append(f"{rounded(found.value)} times the optimum for {how} ({where_found})")
        tests.append(Test(f"Worst instance found, {how} / optimum", found, MORE))
    return Claim(f"With two-point times, a short search finds {' and '.join(words)}.", tests)


def scope(results: StudyResults) -> Claim:
    study = results["variability"]
    point = where(study, distribution="lognormal", delta=1)
    return Claim(
        f"Each upper point averages {sample(point)}. A better fixed plan may exist.",
        [],
    )


def replan_is_not_optimal(results: StudyResults) -> Claim:
    found = results["worst_replan"].largest("replan/optimum")
    return Claim(
        f"Nor is Replan optimal with exponential times: a search finds an instance on which it "
        f"costs {rounded(found.value)} times the optimum.",
        [Test("Worst instance found, Replan / optimum", found, MORE)],
    )


def draw(results: StudyResults) -> Figure:
    """Draw the fixed plan against Replan, and below it the policies against the optimum."""
    study, exact = results["variability"], results.get("optimum_two_point")
    figure = Figure(figsize=(4.8, 6.0 if exact else 3.4))
    top, *bottom = figure.subplots(2 if exact else 1, squeeze=False).ravel()
    _against_replan(top, study)
    if exact:
        _against_optimum(bottom[0], exact)
    return figure


def _against_optimum(axes: Axes, study: StudyResult) -> None:
    ruled(axes, "Δ", "cost above the optimum (%)")
    axes.set_title(f"Two-point times, up to {largest_size(study)}", loc="left", style="italic")
    deltas = values_of(study, "delta")
    for method in (study.info.methods[name] for name in RIVALS):
        ratios = [where(study, delta=delta).average(f"{method.name}/optimum") for delta in deltas]
        excess_line(axes, deltas, ratios, method, method.label)
    axes.set_xscale("symlog", base=2, linthresh=1, linscale=0.5)
    axes.set_xticks(deltas, [f"{delta:g}" for delta in deltas])
    axes.legend(loc="upper left", ncols=2)


def _against_replan(axes: Axes, study: StudyResult) -> None:
    xlabel = "Δ, the variability of the times (from 1 on, each step doubles it)"
    ruled(axes, xlabel, "extra cost of the fixed plan (%)")
    axes.set_title(f"Against Replan, at {largest_size(study)}", loc="left", style="italic")
    deltas = values_of(study, "delta")
    fixed = study.info.methods["local_search"]
    axes.set_xscale("symlog", base=2, linthresh=1, linscale=0.5)
    for law, name in reversed(LAWS.items()):
        worth = [where(study, distribution=law, delta=delta).average(WORTH) for delta in deltas]
        excess_line(axes, deltas, worth, fixed, f"{name} times", dashed=law == "lognormal")
    axes.set_xticks(deltas, [f"{delta:g}" for delta in deltas])
    axes.legend(loc="upper left")


QUESTION = Question(
    name="adapting",
    title="What is adapting worth?",
    sources=[
        Source("variability", "instance4", ("lp", "fluid", "price")),
        Source("optimum_two_point", "instance4"),
        Source("worst_replan", "search"),
        Source("worst_greedy_two_point", "search"),
        Source("worst_wsept_two_point", "search"),
    ],
    answer=[grows_with_variability, hedge_comes_near],
    limits=[scope, replan_is_not_optimal, averages_hide_bad_cases],
    draw=draw,
    caption="Local search above Replan, and each policy above the optimum. Bands are 95\xa0% "
    "intervals.",
)
