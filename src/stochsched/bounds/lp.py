"""The time-indexed LP of Skutella, Sviridenko and Uetz, solved on a short horizon."""

import math
from typing import NamedTuple

import numpy as np

from stochsched.bounds.backends import TOLERANCE, new_program
from stochsched.bounds.bound import Bound
from stochsched.bounds.face import ZERO, Face
from stochsched.bounds.first_columns import promising_columns
from stochsched.bounds.step import exact_step, rivals, step_for
from stochsched.bounds.time_grid import TimeGrid, first_horizon
from stochsched.bounds.traits import BoundTraits, declares
from stochsched.errors import InputError, SolverError, TooLargeError
from stochsched.model.estimate import Estimate
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats, Ints

# Relative gap between certificate and objective that is accepted.
CERTIFIED = 1e-8
# A job with less of the mean weight may start at the horizon, which only lowers the bound.
NEGLIGIBLE = 10 * ZERO
# With more pairs than this, identical machines share every job evenly.
FEW_PAIRS = 2000
# Up to so many jobs, and so much work for the solver, it takes seconds.
QUICK_JOBS, QUICK_WORK = 1000, 3e6
# A horizon that must be extended may take so many times the work that is allowed at first.
ONCE_BEGUN = 4

TRAITS = BoundTraits(
    label="LP",
    title="LP bound",
    origin="the LP",
    plot_style=("#555555", "x"),
    sort_order=20,
    gives_shares=True,
    gives_starts=True,
    runs_by_default=lambda instance, found: (
        instance.jobs <= QUICK_JOBS and bool(exact_step(instance))
    ),
    effort=lambda instance: {"max_work": QUICK_WORK},
)


class _Optimum(NamedTuple):
    prices: Floats
    reduced: Floats
    certificate: float


@declares(TRAITS)
def lp(
    instance: Instance, step: float | str = 1.0, solver: str = "cbc", max_work: float = math.inf
) -> Bound:
    """Solve the LP over all time. Return a certified bound, and its canonical optimal solution.

    The variable x_ijt is the probability that job j starts on machine i in slot t, of length
    `step`. Each job starts once, and in each slot a machine runs at most one job in expectation
    (Bontekoe 2017, equations 1 to 4). The step "auto" suits the instance.

    It refuses an instance on which the solver would go through more than about `max_work` entries.
    That is judged beforehand, since the solver's own path differs between processors.
    """
    step = step_for(instance, step)
    grid, optimum = _solve(instance, step, solver, max_work)
    value = Estimate(grid.value(optimum.certificate), "bound")
    if instance.dates is None:
        share = _canonical_share(instance, grid, optimum, solver)
        return Bound(value, share, optimum.prices, step=step)
    face = Face(instance, grid, optimum.prices, optimum.reduced, solver)
    x = face.vertex(face.generic_costs(by_slot=True))
    times = np.maximum(step * face.start, instance.ready[face.machine, face.job])
    starts = np.transpose([face.machine, face.job, times, x])[x > ZERO]
    return Bound(value, face.share(x), optimum.prices, starts, step=step)


def optimal_face(
    instance: Instance, step: float, prices: Floats, solver: str
) -> tuple[float, Face]:
    """Return the bound that optimal prices certify, and the solutions that meet it."""
    grid = TimeGrid(instance, step, prices.shape[1])
    priced = grid.priced(prices)
    face = Face(instance, grid, prices, priced - priced.min(axis=(0, 2))[:, None], solver)
    return grid.value(grid.certificate(prices, priced)), face


def _solve(
    instance: Instance, step: float, solver: str, max_work: float
) -> tuple[TimeGrid, _Optimum]:
    if not 0 < step < math.inf:
        raise InputError(f"the time step is {step:g}; it must be a positive number.")
    grid = TimeGrid(instance, step, first_horizon(instance, step))
    most = max_work
    while True:
        if max_work < math.inf and _expected_work(instance, grid) > most:
            raise TooLargeError("it is slow on these times; --bound lp runs it to the end.")
        optimum = _optimise(grid, solver)
        # Otherwise some optimal solution may start a job where capacity is not enforced.
        if optimum.reduced[:, grid.weights > NEGLIGIBLE, -1].min() > ZERO:
            return grid, optimum
        grid = TimeGrid(instance, step, math.ceil(1.5 * grid.horizon))
        most = ONCE_BEGUN * max_work


def _expected_work(instance: Instance, grid: TimeGrid) -> int:
    """The entries in the columns of those pairs that the solver must choose between.

    Equally fast machines tie in every choice, so the solver comes back to them once for each.
    """
    entries = grid.useful.sum(axis=2) * (1 + grid.length) * rivals(instance)
    _, kind, copies = np.unique(
        instance.times.mean, axis=0, return_inverse=True, return_counts=True
    )
    return int((entries.sum(axis=1) * copies[kind]).sum())


def _optimise(grid: TimeGrid, solver: str) -> _Optimum:
    """Generate columns by price until none has a negative reduced cost."""
    jobs, slots = grid.jobs, grid.rows * grid.horizon
    limits = np.concatenate([np.ones(jobs), np.full(slots, grid.capacity)])
    program = new_program(solver, limits, np.arange(jobs + slots) < jobs)
    new: Ints = np.flatnonzero(promising_columns(grid))
    held = new[:0]
    while len(new):
        columns = grid.columns(*np.unravel_index(new, grid.cost.shape))
        program.add_columns(grid.cost.take(new), columns)
        held = np.concatenate([held, new])
        x, duals = program.solve()
        prices = np.maximum(-duals[jobs:], 0).reshape(grid.rows, grid.horizon)
        priced = grid.priced(prices)
        reduced = priced - duals[:jobs, None]
        new = _cheapest(grid, reduced, held)
    certificate = grid.certificate(prices, priced)
    objective = grid.value(float(grid.cost.take(held) @ x))
    if not abs(objective - grid.value(certificate)) <= CERTIFIED * objective:
        raise SolverError(
            f"{solver} reports the optimum {objective:.12g}, but its prices certify "
            f"{grid.value(certificate):.12g}; try the other solver or another step."
        )
    return _Optimum(prices, reduced, certificate)


def _cheapest(grid: TimeGrid, reduced: Floats, held: Ints) -> Ints:
    """The best new column of each job and of each slot, where it would lower the objective."""
    gain = np.where(grid.useful, reduced, 0)
    gain.put(held, 0)
    if gain.min() >= -TOLERANCE:
        return held[:0]
    machine, job = gain.min(axis=2).argmin(axis=0), np.arange(grid.jobs)
    of_job = machine, job, gain[machine, job].argmin(axis=1)
    machine, start = np.indices((grid.rows, grid.horizon + 1)).reshape(2, -1)
    of_slot = machine, gain.argmin(axis=1).ravel(), start
    best = np.union1d(*(np.ravel_multi_index(index, gain.shape) for index in (of_job, of_slot)))
    return best[gain.take(best) < -TOLERANCE]


def _canonical_share(instance: Instance, grid: TimeGrid, optimum: _Optimum, solver: str) -> Floats:
    """The optimal share that minimises a fixed generic function."""
    machines, jobs = instance.machines, instance.jobs
    if instance.identical and (machines == 1 or machines * jobs > FEW_PAIRS):
        return np.full((machines, jobs), 1 / machines)
    face = Face(instance, grid, optimum.prices, optimum.reduced, solver)
    return face.share(face.vertex(face.generic_costs()))
