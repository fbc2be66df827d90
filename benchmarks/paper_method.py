"""The paper's method, written plainly from its text. The tests use it as a second route too.

It shares no mathematics with the library but the distributions.
"""

import heapq
import math

import mip
import numpy as np

from stochsched.bounds.backends.cbc import silence
from stochsched.model.instance import Instance
from stochsched.numerics.arrays import Floats

# The paper's code drops smaller coefficients.
SMALLEST = 1e-13


def _horizon(instance: Instance, step: float) -> int:
    finite = np.where(np.isfinite(instance.mean), instance.mean, 0) / step
    longest_machine = finite.sum(axis=1).max()
    return math.ceil(
        2 * instance.jobs * finite.max() + 2 * instance.weights.sum() * longest_machine
    )


def lp_entries(instance: Instance) -> float:
    """The coefficients in the rows of equation (3), for exponential times at step 1."""
    slots = _horizon(instance, 1) + 1
    tail = np.minimum(np.floor(-math.log(SMALLEST) * instance.mean), slots)
    return float((tail * (slots - (tail - 1) / 2)).sum())


def full_horizon_lp(instance: Instance, step: float = 1.0) -> tuple[float, Floats]:
    """Equations (1) to (4) over the horizon of equation (5), on CBC. Returns value and X."""
    mean, weights = instance.mean / step, instance.weights
    horizon = _horizon(instance, step)
    pairs = [(int(i), int(j)) for i, j in np.argwhere(np.isfinite(mean))]
    machine, job = np.array(pairs).T
    survival = instance.times.at_least(machine, job, step * np.arange(1, horizon + 2)).T
    q = {pair: row[row >= SMALLEST].tolist() for pair, row in zip(pairs, survival, strict=True)}

    with silence():
        model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    x = {
        (i, j): [model.add_var(obj=weights[j] * (t + mean[i, j])) for t in range(horizon + 1)]
        for i, j in pairs
    }
    for j in range(instance.jobs):
        model += mip.xsum(v for (_, k), starts in x.items() if k == j for v in starts) == 1
    for i in range(instance.machines):
        for s in range(horizon + 1):
            load = {
                x[pair][s - r]: chance
                for pair in pairs
                if pair[0] == i
                for r, chance in enumerate(q[pair][: s + 1])
            }
            if load:
                model += mip.LinExpr(list(load), list(load.values())) <= 1
    with silence():
        status = model.optimize(relax=True)
    if status != mip.OptimizationStatus.OPTIMAL:
        raise RuntimeError(f"CBC ended with status {status.name}")
    share = np.zeros(mean.shape)
    for pair, starts in x.items():
        share[pair] = max(sum(v.x for v in starts), 0)
    return model.objective_value * step, share / share.sum(axis=0)


def equation_10(mean: list[list[float]], weights: list[float], share: list[list[float]]) -> float:
    total = 0.0
    for j, w in enumerate(weights):
        for mu, x in zip(mean, share, strict=True):
            if x[j] > 0:
                ahead = mu[j]
                for k, v in enumerate(weights):
                    if x[k] > 0 and (v / mu[k], j) > (w / mu[j], k):
                        ahead += mu[k] * x[k]
                total += w * x[j] * ahead
    return total


def algorithm_4(instance: Instance, share: Floats) -> list[int]:
    """The derandomization, with equation (10) from scratch for each job and machine."""
    mean, weights, x = instance.mean.tolist(), instance.weights.tolist(), share.tolist()

    def fix(job: int, machine: int) -> None:
        for i, row in enumerate(x):
            row[job] = float(i == machine)

    machine_of = []
    for j in range(instance.jobs):
        least, best = math.inf, 0
        for i in range(instance.machines):
            if mean[i][j] < math.inf:
                fix(j, i)
                if (value := equation_10(mean, weights, x)) < least * (1 - 1e-11):
                    least, best = value, i
        fix(j, best)
        machine_of.append(best)
    return machine_of


def algorithm_2(instance: Instance) -> list[int]:
    """Greedy, with equation (6) summed over the jobs so far."""
    mean, weights = instance.mean.tolist(), instance.weights.tolist()
    on: list[list[int]] = [[] for _ in mean]
    machine_of = []
    for j, w in enumerate(weights):
        increases = []
        for mu, jobs in zip(mean, on, strict=True):
            ahead = sum(mu[k] for k in jobs if weights[k] / mu[k] >= w / mu[j])
            behind = sum(weights[k] for k in jobs if weights[k] / mu[k] < w / mu[j])
            increases.append(w * (mu[j] + ahead) + mu[j] * behind if mu[j] < math.inf else math.inf)
        least = min(increases)
        machine_of.append(
            next(i for i, cost in enumerate(increases) if cost <= least * (1 + 1e-11))
        )
        on[machine_of[-1]].append(j)
    return machine_of


def cost_of(instance: Instance, machine_of: list[int]) -> float:
    """The closing loops of Algorithms 2 and 3."""
    return _cost(instance.mean.tolist(), instance.weights.tolist(), machine_of)


def _cost(mean: list[list[float]], weights: list[float], machine_of: list[int]) -> float:
    value, clock = 0.0, [0.0] * len(mean)
    for j in sorted(range(len(weights)), key=lambda j: mean[machine_of[j]][j] / weights[j]):
        clock[machine_of[j]] += mean[machine_of[j]][j]
        value += weights[j] * clock[machine_of[j]]
    return value


def algorithm_3(instance: Instance, share: Floats, runs: int, rng: np.random.Generator) -> Floats:
    """The cost of ASSIGN(X) in each run."""
    mean, weights = instance.mean.tolist(), instance.weights.tolist()
    draws = np.array([rng.choice(instance.machines, runs, p=x) for x in share.T]).T
    return np.array([_cost(mean, weights, machine_of) for machine_of in draws.tolist()])


def _list_times(
    instance: Instance, order: list[int], runs: int, rng: np.random.Generator
) -> Floats:
    if instance.exponential:
        return rng.standard_exponential((runs, len(order))) * instance.mean[0, order]
    jobs = np.array(order)
    return instance.times.quantile(0 * jobs, jobs, rng.random((runs, len(order))))


def wsept_list(instance: Instance) -> list[int]:
    return sorted(range(instance.jobs), key=lambda j: instance.mean[0, j] / instance.weights[j])


def algorithm_1(
    instance: Instance, order: list[int], runs: int, rng: np.random.Generator
) -> Floats:
    """The cost of list scheduling on identical machines in each run."""
    weights = instance.weights[order].tolist()
    costs = []
    for times in _list_times(instance, order, runs, rng):
        value, free = 0.0, [0.0] * instance.machines
        for weight, time in zip(weights, times.tolist(), strict=True):
            end = free[0] + time
            heapq.heapreplace(free, end)
            value += weight * end
        costs.append(value)
    return np.array(costs)


def algorithm_1_vectorised(
    instance: Instance, order: list[int], runs: int, rng: np.random.Generator
) -> Floats:
    """The same, with all runs advancing together in numpy."""
    times = _list_times(instance, order, runs, rng)
    free, value, run = np.zeros((runs, instance.machines)), np.zeros(runs), np.arange(runs)
    for position, job in enumerate(order):
        machine = free.argmin(axis=1)
        end = free[run, machine] + times[:, position]
        free[run, machine] = end
        value += instance.weights[job] * end
    return value
