"""What it costs that the proven policies for release dates hold jobs back."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stochsched.study.paper.observations import MORE
from stochsched.study.report.formats import excess
from stochsched.study.report.questions.parts import (
    LESS,
    by_cell,
    excess_line,
    largest_size,
    ruled,
    scope_of,
    tested,
    under_half,
    values_of,
    where,
)
from stochsched.study.report.questions.question import Claim, Question, Source
from stochsched.study.results.evidence import StudyResult, StudyResults
from stochsched.writing.style import line_style

PROVEN = {"greedy_time": "Online Greedy", "alpha_point": "α-point"}


def waiting_is_most_of_the_loss(results: StudyResults) -> Claim:
    """Without its waiting, each must lose less than half as much."""
    study = results["release_optimum"]
    held = [study.average(f"{name}/optimum") for name in PROVEN]
    free = [
        tested(study, f"{name}_nowait/optimum", under_half(loss))
        for name, loss in zip(PROVEN, held, strict=True)
    ]
    return Claim(
        *free,
        held=held,
        free=[test.found for test in free],
        wsept=study.average("wsept/optimum"),
        replan=study.average("replan/optimum"),
        scope=scope_of(study),
    )


def on_larger_instances(results: StudyResults) -> Claim:
    study = results["release_load"]
    costs = [f"{name}/{name}_nowait" for name in PROVEN]
    flows = [f"flow:{ratio}" for ratio in costs]
    return Claim(
        *(tested(study, ratio, MORE) for ratio in costs + flows),
        cost=[each for ratio in costs for each in by_cell(study, ratio)],
        flow=[each for ratio in flows for each in by_cell(study, ratio)],
        scope=scope_of(study),
    )


def toll_shortens_the_flow_time(results: StudyResults) -> Claim:
    study, ratio = results["release_load"], "flow:toll/replan"
    average = tested(study, ratio, LESS)
    loads = values_of(study, "load")
    return Claim(
        average,
        ratio=average.found,
        loads=[load for load in loads if where(study, load=load).average(ratio).high < 1],
        wsept=by_cell(study, "flow:wsept/replan"),
    )


def draw(results: StudyResults) -> Figure:
    small = results["release_optimum"]
    large = results["release_load"]
    figure = Figure(figsize=(4.8, 6.4))
    above, below = figure.subfigures(2, squeeze=False, height_ratios=[1, 1.7]).ravel()
    _losses(above.subplots(), small)
    added, saved = below.subplots(2, sharex=True)
    _added_by_load(added, large)
    _saved_by_load(saved, large)
    above.suptitle(f"Up to {largest_size(small)}", style="italic", size="medium")
    below.suptitle(f"At {largest_size(large)}", style="italic", size="medium")
    return figure


def _losses(axes: Axes, study: StudyResult) -> None:
    rows: dict[str, str] = {}
    for name, label in PROVEN.items():
        rows |= {name: label, f"{name}_nowait": "without waiting"}
    rows |= {"wsept": "WSEPT", "replan": "Replan"}
    for row, name in enumerate(rows):
        loss = study.average(f"{name}/optimum")
        colour = line_style(study.info.methods[name].plot_style)["color"]
        shade = 0.45 if name.endswith("_nowait") else 1
        bar = axes.barh(row, 100 * (loss.value - 1), 0.7, color=colour, alpha=shade)
        axes.bar_label(bar, [excess(loss)], padding=3)
    axes.set_yticks(range(len(rows)), list(rows.values()))
    axes.set(xlabel="average cost above the optimum (%)", ylim=(len(rows) - 0.4, -0.6))
    axes.margins(x=0.3)


def _added_by_load(axes: Axes, study: StudyResult) -> None:
    ruled(axes, "", "cost added\nby waiting (%)")
    loads = values_of(study, "load")
    for name, label in PROVEN.items():
        added = [where(study, load=load).average(f"{name}/{name}_nowait") for load in loads]
        excess_line(axes, loads, added, study.info.methods[name], label)
    axes.set_xticks(loads, [f"{load:g}" for load in loads])
    axes.axhline(0, color="black", linewidth=0.6)
    axes.legend(loc="upper left")


def _saved_by_load(axes: Axes, study: StudyResult) -> None:
    ruled(axes, "load", "flow time against\nReplan’s (%)")
    loads = values_of(study, "load")
    ratios = [where(study, load=load).average("flow:toll/replan") for load in loads]
    excess_line(axes, loads, ratios, study.info.methods["toll"], "Toll")
    axes.axhline(0, color="black", linewidth=0.6)
    axes.legend(loc="lower right")


QUESTION = Question(
    name="waiting",
    sources=[Source("release_optimum", "arrivals"), Source("release_load", "arrivals", ("price",))],
    claims=[waiting_is_most_of_the_loss, on_larger_instances, toll_shortens_the_flow_time],
    draw=draw,
)
