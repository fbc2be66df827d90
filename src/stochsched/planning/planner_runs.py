"""The expected cost of following a planner: by compiled simulation, or exactly by Markov chain."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from stochsched.evaluation.event_loop import IDLE, Shop, next_event, open_shop, start
from stochsched.evaluation.event_plan import EventPlan, Play
from stochsched.evaluation.markov import DONE, MAX_STATES, chain_cost
from stochsched.evaluation.plan import Plan
from stochsched.model.distributions import CODE
from stochsched.model.instance import Instance
from stochsched.model.remaining import Laws, time_left
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inner_inlined, lean
from stochsched.planning.arrivals import Arrivals, arrivals
from stochsched.planning.descent import clear
from stochsched.planning.planner import FEW, Planner, admit, charge, decide, new_planner
from stochsched.planning.tolls import forget


class PlannerState(NamedTuple):
    """A planner, with the jobs that it will get and what a run notes for each machine.

    Attributes:
        planner: The plan for the waiting jobs.
        jobs: All jobs of the instance.
        first: Each job's machine in the first plan, or -1 if the planner must place it.
        left: The expected time left on each machine, or -1 if it is idle.
        expected: When each machine is expected to be free.
        behind: The weight that is planned on each busy machine.
        starts: The planner's answer: the job that each machine starts, or -1.
        tolled: Whether tolls are charged.
    """

    planner: Planner
    jobs: Arrivals
    first: Ints
    left: Floats
    expected: Floats
    behind: Floats
    starts: Ints
    tolled: bool


@lean
def _play(shop: Shop, planning: PlannerState, laws: Laws, factors: Floats) -> float:
    """Play one run, and return its control variate, as `Play` describes.

    A job's expected end changes without drift as the job runs. The control variate adds up these
    changes, each times the weight that is planned behind the job.
    """
    control = 0.0
    begin_run(shop, planning)
    while next_event(shop):
        control = take_in_event(shop, planning, laws, control)
        follow_plan(shop, planning, factors)
        note_weight_behind(shop, planning)
    return control


@inner_inlined
def begin_run(shop: Shop, planning: PlannerState) -> None:
    """Open the shop, and empty the plan."""
    layout = planning.planner.layout
    layout.size[0] = 0
    clear(layout)
    forget(planning.planner.stream)
    for i in range(len(planning.left)):
        planning.behind[i] = planning.expected[i] = layout.toll[i] = 0.0
    open_shop(shop)


@inner_inlined
def take_in_event(shop: Shop, planning: PlannerState, laws: Laws, control: float) -> float:
    """Bring the times left, the jobs and the tolls up to date. Return the new `control` variate."""
    planner, jobs, first, left, expected, behind, _, tolled = planning
    layout, count, now = planner.layout, len(first), shop.now[0]
    for i in range(len(left)):
        job = shop.running[i]
        left[i] = -1.0
        if job != IDLE:
            row = min(i, len(shop.mean) - 1)
            left[i] = time_left(laws, row * count + job, now - shop.starts[job])
        layout.delay[i] = max(left[i], 0.0)
        control += behind[i] * (now + layout.delay[i] - expected[i])
        expected[i] = now + layout.delay[i]
        behind[i] = 0.0
    admitted = before = count - shop.unstarted[0] + layout.size[0]
    while admitted < count and jobs.known[jobs.order[admitted]] <= now:
        job = jobs.order[admitted]
        admit(planner, job, jobs.mean[job], jobs.weights[job], jobs.ready[job], first[job])
        admitted += 1
    if tolled:
        charge(planner, now, admitted - before, left)
    return control


@inner_inlined
def follow_plan(shop: Shop, planning: PlannerState, factors: Floats) -> None:
    """Mend the plan, and start its first job on each idle machine."""
    decide(planning.planner, shop.now[0], planning.left, planning.starts, True)
    for i, job in enumerate(planning.starts):
        if job != IDLE:
            start_planned(shop, planning, i, job, factors)


@inner_inlined
def start_planned(shop: Shop, planning: PlannerState, i: int, job: int, factors: Floats) -> None:
    """Start a job on machine i, and note when it is expected to end."""
    start(shop, i, job, factors)
    planning.expected[i] = shop.now[0] + shop.mean[min(i, len(shop.mean) - 1), job]


@inner_inlined
def note_weight_behind(shop: Shop, planning: PlannerState) -> None:
    """Add up the weight that is planned on each busy machine."""
    layout = planning.planner.layout
    for k in range(layout.size[0]):
        if shop.running[layout.machine_of[k]] != IDLE:
            planning.behind[layout.machine_of[k]] += layout.weights[k]


@lean
def _decide_in(planning: PlannerState, states: Ints) -> None:
    """Mend the plan and start jobs in each state of the Markov chain, in place.

    The number of a waiting job is its machine in the plan.
    """
    planner, jobs, left, starts = planning.planner, planning.jobs, planning.left, planning.starts
    layout = planner.layout
    machines = len(left)
    last_row = jobs.mean.shape[1] - 1
    for k in range(len(states)):
        state = states[k]
        layout.size[0] = 0
        clear(layout)
        for i in range(machines):
            left[i] = -1.0
        for job in range(len(state)):
            if state[job] >= machines:
                i = state[job] - machines
                left[i] = jobs.mean[job, min(i, last_row)]
            elif state[job] != DONE:
                admit(planner, job, jobs.mean[job], jobs.weights[job], jobs.ready[job], state[job])
        decide(planner, 0.0, left, starts, True)
        for i in range(machines):
            if starts[i] != IDLE:
                state[starts[i]] = machines + i
        for column in range(layout.size[0]):
            state[planner.ids[column]] = layout.machine_of[column]


def seconds_a_run(instance: Instance) -> float:
    """Return roughly how long one simulated run takes on one core."""
    times, jobs = instance.times, instance.jobs
    seconds_a_pair = 2e-6 if "gamma" in times.laws else 1e-7
    drawing = 0 if times.alike else times.mean.size * seconds_a_pair
    # Of jobs that arrive over time, few wait at once.
    waiting = jobs if instance.dates is None else jobs / 10
    return drawing + jobs * (8e-6 + 1e-6 * instance.machines + 1e-8 * waiting)


@dataclass(frozen=True)
class PlannerPlan(EventPlan):
    """The plan of `replan`, or of `toll` if it is `tolled`.

    `first` is the planner's first assignment, with -1 for a job that it must place.
    """

    first: Ints
    tolled: bool = False

    @property
    def runs_at_once(self) -> int:
        return 20_000 // self.instance.mean.size

    def exact_cost(self) -> float | None:
        """Return the cost for one machine, a small Markov chain or few outcomes; else None."""
        instance = self.instance
        at_once = instance.dates is None
        if instance.deterministic or (at_once and instance.machines == 1):
            return self.cost_at_means()
        if at_once and instance.exponential and instance.jobs <= FEW and self.first.min() >= 0:
            decide_in = partial(_decide_in, self.new_state())
            return chain_cost(instance, self.first, decide_in, 2 * MAX_STATES)
        return super().exact_cost()

    def affordable_runs(self) -> float:
        seconds = min(max(self.instance.mean.size / 5000, 1), 24)
        return seconds / seconds_a_run(self.instance)

    def player(self, shop: Shop, choices: np.random.Generator | None) -> Play:
        return partial(_play, shop, self.new_state(), self.believed_laws(choices))

    def believed_laws(self, choices: np.random.Generator | None) -> Laws:
        """Return the laws that a player goes by. In the run at the means, all times are fixed."""
        laws = self.instance.times.flat
        return laws._replace(law=np.array([CODE["deterministic"]])) if choices is None else laws

    @cached_property
    def _jobs(self) -> Arrivals:
        return arrivals(self.instance)

    def new_state(self) -> PlannerState:
        """Allocate the working memory of one player."""
        machines = self.instance.machines
        by_machine = self._jobs.ready.shape[1] > 1
        return PlannerState(
            planner=new_planner(machines, self.instance.jobs, by_machine),
            jobs=self._jobs,
            first=self.first.astype(np.int64),
            left=np.zeros(machines),
            expected=np.zeros(machines),
            behind=np.zeros(machines),
            starts=np.zeros(machines, np.int64),
            tolled=self.tolled,
        )


def planned_from(instance: Instance, start: Callable[[], Plan]) -> PlannerPlan:
    """Return the plan that follows a planner, beginning with the assignment of `start()`.

    With release dates there is no first assignment, as jobs join the plan when they arrive.
    """
    if instance.dates is not None:
        return PlannerPlan(instance, np.full(instance.jobs, -1))
    return PlannerPlan(instance, start().machines())
