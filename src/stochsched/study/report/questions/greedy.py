"""Greedy's worst case: the staircase family, and what a search finds among small instances."""

import math

from matplotlib.figure import Figure

from stochsched.study.paper.observations import Test
from stochsched.study.report.questions.parts import plot, values_of, where
from stochsched.study.report.questions.question import Claim, Question, Source
from stochsched.study.results.evidence import StudyResults
from stochsched.study.results.summary import CLOSED_FORM
from stochsched.writing.numbers import listing, rounded

RATIO = "greedy/baseline"
PROVEN = "1\xa0+\xa02Δ and 4\xa0+\xa02Δ"
ABOVE_TWO = (2.001, math.inf)


def grows_like_two_delta(results: StudyResults) -> Claim:
    """The two ends are theorems. The study must not contradict them, and must rise with Δ."""
    study = results["staircase"]
    machines = values_of(study, "machines")[-1]
    deltas = values_of(study, "delta")
    largest = where(study, machines=machines)
    first, last = (where(largest, delta=d).largest(RATIO) for d in (deltas[0], deltas[-1]))
    tests = [
        Test(
            f"No ratio may pass 4 + 2Δ. Staircase at Δ = {delta:g}, largest Greedy / rival",
            where(study, delta=delta).largest(RATIO),
            (1, 4 + 2 * delta),
        )
        for delta in deltas
    ]
    statistic = (
        f"The ratio must rise from {rounded(first.value, 3)} at Δ = {deltas[0]:g}. "
        f"Largest staircase at Δ = {deltas[-1]:g}, Greedy / rival"
    )
    tests.append(Test(statistic, last, (first.high + 0.001, math.inf)))
    source = "a formula" if largest.cells[0].route == CLOSED_FORM else "our computation"
    return Claim(
        f"Its worst case lies between {PROVEN} times the optimum, so it grows like 2Δ, at the top "
        "of the range from Δ to 2Δ that the paper guesses in Observation\xa05. Gupta et al. (2020) "
        "prove the upper end, halving their earlier 8\xa0+\xa04Δ that the paper quotes, and we "
        "prove the lower with instances that we call the “staircase”: Greedy spreads early jobs "
        "over machines that later, heavier jobs cannot do without, while a rival policy keeps "
        "those free, and can afford to because many jobs take no time.",
        tests,
        finding="Greedy’s worst case grows like 2Δ.",
        evidence=f"It is proven to lie between {PROVEN} times the optimum. The paper guesses a "
        "rate between Δ and 2Δ (Observation\xa05), and this settles it at the top of that range. "
        "The lower end is a limit over ever larger, contrived instances: with "
        f"{machines:,.0f} machines and Δ\xa0=\xa0{deltas[-1]:g}, where 1\xa0+\xa02Δ is "
        f"{1 + 2 * deltas[-1]:g}, {source} puts Greedy at {rounded(last.value, 1)} times the cost "
        "of a rival policy.",
        gist="the study’s main rule can fall ever further behind the best one as job times get "
        "less predictable",
    )


def small_instances_pass_two(results: StudyResults) -> Claim:
    study = results["worst_greedy"]
    worst = max(study.cells, key=lambda cell: cell.ratios[RATIO].worst)
    found = study.single(worst, RATIO)
    return Claim(
        f"Even with {worst.cell['jobs']} jobs and exponential times, a search finds "
        f"{rounded(found.value)} times the optimum, above the factor of 2 that the paper expects.",
        [Test("Worst instance found, Greedy / optimum", found, ABOVE_TWO)],
    )


def needs_many_machines(results: StudyResults) -> Claim:
    study = results["staircase"]
    counts = values_of(study, "machines")
    delta = values_of(study, "delta")[-1]
    found = {
        count: where(study, machines=count, delta=delta).largest(RATIO)
        for count in (counts[0], counts[-1])
    }
    gives = [f"{rounded(ratio.value, 1)} with {n:,.0f} machines" for n, ratio in found.items()]
    return Claim(
        "The proof reaches the lower end only in the limit of ever more machines. At "
        f"Δ\xa0=\xa0{delta:g}, our instances stay below 1\xa0+\xa02Δ\xa0=\xa0{1 + 2 * delta:g}: "
        f"Greedy’s ratio to the rival is {listing(gives)}. The proof needs times that can be 0, "
        "says nothing of identical machines, and may not be new.",
        [
            Test(
                f"Still below 1 + 2Δ: Greedy / rival with {count:,.0f} machines at Δ = {delta:g}",
                ratio,
                (1, 1 + 2 * delta),
            )
            for count, ratio in found.items()
        ],
    )


def how_scored(results: StudyResults) -> Claim:
    cells = results["staircase"].cells
    beyond = [int(cell.cell["machines"]) for cell in cells if cell.route == CLOSED_FORM]
    if not beyond:
        return Claim("We built each instance, and ran both policies on it.", [])
    return Claim(
        f"From {min(beyond):,} machines on, the ratios come from a formula, not from runs.", []
    )


def draw(results: StudyResults) -> Figure:
    study = results["staircase"]
    figure, axes = plot("Δ, the variability of the times", "Greedy’s cost over the rival’s")
    end = values_of(study, "delta")[-1]
    axes.fill_between([0, end], [1, 1 + 2 * end], [4, 4 + 2 * end], color="#dedbd3", linewidth=0)
    labels = [(2.5 + 2 * end, "1 + 2Δ to 4 + 2Δ")]
    for machines in values_of(study, "machines"):
        part = where(study, machines=machines)
        deltas = values_of(part, "delta")
        ratios = [where(part, delta=delta).largest(RATIO).value for delta in deltas]
        axes.plot(deltas, ratios, color="#D55E00", marker="o")
        labels.append((ratios[-1], f"{machines:,.0f} machines"))
    for height, label in labels:
        axes.annotate(label, (end, height), (6, 0), textcoords="offset points", va="center")
    axes.set_xticks(values_of(study, "delta"))
    axes.set(xlim=(0, 1.02 * end), ylim=(0, None))
    return figure


QUESTION = Question(
    name="greedy",
    title="How bad can Greedy get?",
    sources=[
        Source("staircase", "staircase", ("reserve",)),
        Source("worst_greedy", "search"),
        Source("nested", "nested", ("last_machine",)),
    ],
    answer=[grows_like_two_delta, small_instances_pass_two],
    limits=[needs_many_machines, how_scored],
    draw=draw,
    caption="The staircase at each size. Greedy’s ratio to the optimum is at least that to the "
    "rival. The worst case lies in the grey band.",
    appendices={"The proof": "study/staircase_proof.html.j2"},
)
