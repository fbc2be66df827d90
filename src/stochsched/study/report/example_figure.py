"""The picture that opens the report: one made-up run of four jobs under two kinds of policy."""

from matplotlib.figure import Figure

from stochsched.writing.style import styled, svg

# For each machine, its jobs in order with the times that they take.
RUNS = {
    "The plan, with every job at its mean time": [{"A": 2, "C": 2}, {"B": 1, "D": 2}],
    "A runs long. A fixed plan leaves C waiting": [{"A": 7, "C": 2}, {"B": 1, "D": 2}],
    "An adaptive policy moves C, though it is slower there": [{"A": 7}, {"B": 1, "D": 2, "C": 3}],
}
COLOURS = {"A": "#f3c9a5", "C": "#a9c7dc"}


def example_figure() -> bytes:
    """Draw the example as SVG."""
    with styled():
        figure = Figure(figsize=(4.6, 3.1))
        for axes, (title, machines) in zip(
            figure.subplots(len(RUNS), sharex=True), RUNS.items(), strict=True
        ):
            total = 0
            for row, jobs in enumerate(machines):
                now = 0
                for job, time in jobs.items():
                    bar = axes.barh(row, time, 0.85, now, color=COLOURS.get(job, "#e9e7e0"), ec="w")
                    axes.bar_label(bar, [job], label_type="center")
                    now += time
                    total += now
            axes.text(9, 1, f"sum {total}", ha="right", va="center")
            axes.set_title(title, loc="left", style="italic", pad=3)
            axes.set_yticks([0, 1], ["machine 1", "machine 2"])
            axes.set(xlim=(0, 9), ylim=(1.55, -0.55))
        axes.set_xlabel("time", labelpad=0)
        return svg(figure)
