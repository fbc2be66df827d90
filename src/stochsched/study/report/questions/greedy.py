"""Greedy's worst case: the theorem, the instances that bear it out, and a better policy."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stochsched.evaluation.ratios import Interval
from stochsched.model.ladder import Ladder
from stochsched.model.staircase import online_limit
from stochsched.policies import discounted_greedy
from stochsched.policies.greedy import guarantee
from stochsched.study.paper.observations import Test
from stochsched.study.report.questions.parts import excess, ruled, sample, values_of, where
from stochsched.study.report.questions.question import MORE, Claim, Question, Source
from stochsched.study.results.evidence import StudyResult, StudyResults
from stochsched.writing.numbers import listing, rounded
from stochsched.writing.style import legend

RATIO = "greedy/baseline"
ABOVE_TWO = (2.001, math.inf)
# The best ladder must reach this share of ρ.
NEAR = 0.99
FORMULA = (
    "4/(1\xa0−\xa0Δ²) up to Δ\xa0=\xa0√5\xa0−\xa02, and "
    "2\xa0+\xa0Δ\xa0+\xa0√((1\xa0+\xa0Δ)\N{WORD JOINER}(3\xa0+\xa0Δ)) beyond"
)


def _worst_by_delta(study: StudyResult) -> dict[float, Interval]:
    return {delta: where(study, delta=delta).largest(RATIO) for delta in values_of(study, "delta")}


def exact_ratio(results: StudyResults) -> Claim:
    """The ratio is a theorem. The ladder must come near it, and no instance may pass it."""
    tests = []
    for name, least in [("ladder", NEAR), ("staircase", 0)]:
        for delta, ratio in _worst_by_delta(results[name]).items():
            statistic = f"The {name} at Δ = {delta:g}, largest Greedy / rival, against ρ"
            tests.append(Test(statistic, ratio, (least * guarantee(delta), guarantee(delta))))
    at_one = rounded(guarantee(1))
    return Claim(
        f"Its worst case is exactly ρ(Δ) times the optimum: {FORMULA}. That is 4 for constant "
        f"times, {at_one} at Δ\xa0=\xa01, and for every Δ\xa0>\xa00 a little below the guarantee "
        "of 4\xa0+\xa02Δ by Gupta et al. (2020). Instances that we call the “ladder” come as near "
        "to ρ as one likes: Greedy clogs fast machines that later, heavier jobs need, while a "
        "rival policy keeps jobs on slow ones, and refills a machine when a job takes no time.",
        tests,
        finding="We know Greedy’s worst case exactly.",
        evidence=f"It is {at_one} times the optimum at Δ\xa0=\xa01, and in general {FORMULA}. The "
        "instances that we know to come near it are contrived, and need astronomically many "
        "machines.",
        basis="Proven, if all jobs can start at once. No human has refereed the proof.",
        gist="We prove exactly how far a well-known simple rule can fall behind the best possible "
        "scheduling.",
    )


def a_better_guarantee(results: StudyResults) -> Claim:
    study = results["greedy_discount"]
    price = study.average("discounted_greedy/greedy")
    return Claim(
        "Discounted Greedy counts only ¾ of a job’s own time, and is guaranteed "
        "max(4,\xa03.5\xa0+\xa02Δ). No online assignment, which places the jobs one by one before "
        "any time is seen, can guarantee less than max(4,\xa02.5\xa0+\xa02Δ). The better worst "
        "case has a price: on the random instances of Table 5, Discounted Greedy costs "
        f"{excess(price)} more than Greedy.",
        [Test("Table 5, Discounted Greedy / Greedy", price, MORE)],
        finding="A one-line change to Greedy has a better guarantee if times vary.",
        evidence="It is max(4,\xa03.5\xa0+\xa02Δ), within 1 of the best that any rule can have if "
        "it places the jobs one by one before any time is seen. On random instances the change "
        f"costs {excess(price)}.",
        basis="The guarantees are proven in the same setting, and not refereed either. The cost is "
        f"measured on {sample(study)}.",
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
    best = max(results["ladder"].cells, key=lambda cell: cell.ratios[RATIO].worst).cell
    ladder = Ladder(float(best["delta"]), int(best["lag"]), int(best["rounds"]))
    digits = ladder.digits_of_machines()
    digits -= digits % 10 ** (len(str(digits)) - 1)
    stairs = where(results["staircase"], delta=ladder.delta)
    counts = values_of(stairs, "machines")
    found = {n: where(stairs, machines=n).largest(RATIO) for n in (counts[0], counts[-1])}
    gives = [f"{rounded(ratio.value, 1)} with {n:,.0f} machines" for n, ratio in found.items()]
    return Claim(
        "The ladder needs astronomically many machines: for our best one, their number has over "
        f"{digits:,} digits. Its values are therefore limits of formulas, which we check on "
        "ladders that are small enough to build, and on which Greedy does well. A simpler "
        f"family, the “staircase”, needs fewer machines: at Δ\xa0=\xa0{ladder.delta:g}, where ρ is "
        f"{rounded(guarantee(ladder.delta), 1)}, it gives {listing(gives)}. Both use times that "
        "can be 0, and machines that a job cannot use. They say nothing of identical machines or "
        "exponential times. No human has refereed the proofs.",
        [
            Test(
                f"Still far from ρ: the staircase with {count:,.0f} machines, Greedy / rival",
                ratio,
                (1, 0.9 * guarantee(ladder.delta)),
            )
            for count, ratio in found.items()
        ],
    )


def _old_guarantee(delta: float) -> float:
    return 4 + 2 * delta


CURVES = [
    ("Greedy’s old guarantee", _old_guarantee, "#777777", ":"),
    ("ρ, Greedy’s worst case", guarantee, "#D55E00", "-"),
    ("Discounted Greedy’s guarantee", discounted_greedy.guarantee, "#882255", "--"),
    ("bound for online assignments", online_limit, "#000000", "-."),
]


def draw(results: StudyResults) -> Figure:
    """Two panels: the ratios for small Δ, and for all Δ their share of the old guarantee."""
    marks = {("ladder, in the limit", "o"): _worst_by_delta(results["ladder"])}
    if "staircase" in results:
        machines = values_of(results["staircase"], "machines")[-1]
        largest = where(results["staircase"], machines=machines)
        marks[f"staircase, {machines:,.0f} machines", "s"] = _worst_by_delta(largest)
    if "worst_greedy" in results:
        marks["search among small instances", "^"] = {1.0: results["worst_greedy"].largest(RATIO)}
    end = 1.25 * max(delta for ratios in marks.values() for delta in ratios)
    figure = Figure(figsize=(4.8, 6.0))
    top, bottom = figure.subplots(2)
    ruled(top, "Δ", "worst cost over the optimum")
    ruled(bottom, "Δ, on a logarithmic scale", "the same, in % of 4 + 2Δ")
    _panel(top, np.linspace(0, 1.3, 131), marks, relative=False)
    _panel(bottom, np.geomspace(0.05, end, 200), marks, relative=True)
    top.set(xlim=(0, 1.3), ylim=(1, 7))
    bottom.set(xscale="log", xlim=(0.05, end))
    ticks = values_of(results["ladder"], "delta")
    bottom.set_xticks(ticks, [f"{delta:g}" for delta in ticks])
    bottom.minorticks_off()
    labels = [str(line.get_label()) for line in top.lines]
    legend(figure, top.lines, labels, loc="outside upper center", ncols=2, fontsize=9.5)
    return figure


def _panel(
    axes: Axes,
    deltas: np.ndarray,
    marks: dict[tuple[str, str], dict[float, Interval]],
    relative: bool,
) -> None:
    def unit(delta: float) -> float:
        return _old_guarantee(delta) / 100 if relative else 1

    for label, curve, colour, dashes in CURVES:
        heights = [curve(delta) / unit(delta) for delta in deltas]
        axes.plot(deltas, heights, label=label, color=colour, linestyle=dashes)
    for (label, marker), ratios in marks.items():
        heights = [ratio.value / unit(delta) for delta, ratio in ratios.items()]
        axes.plot(list(ratios), heights, marker, label=label, color="#D55E00", ms=5, mfc="white")


QUESTION = Question(
    name="greedy",
    title="How bad can Greedy get?",
    sources=[
        Source("ladder", "ladder", ("slowest_machines",)),
        Source("ladder_built", "ladder", ("slowest_machines",)),
        Source("greedy_discount", "instance4", ("greedy",)),
        Source("staircase", "staircase", ("reserve",)),
        Source("worst_greedy", "search"),
        Source("nested", "nested", ("last_machine",)),
    ],
    answer=[exact_ratio, a_better_guarantee, small_instances_pass_two],
    limits=[needs_many_machines],
    draw=draw,
    caption="Lines are proven. Marks are Greedy’s cost on instances that we computed, over that of "
    "a rival policy or the optimum.",
    appendices={
        "The theorem and its proof": "study/greedy_proof.html.j2",
        "The proofs on Discounted Greedy and online assignments": "study/discount_proof.html.j2",
    },
)
