"""The loadings that the search has met, and what follows from each whichever jobs wait."""

import math
from typing import Any, NamedTuple

import numpy as np

from stochsched.bounds.finite.problem import SURE, Problem
from stochsched.bounds.finite.table import scrambled
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.compiled import inner, lean

MACHINE = np.dtype([("left", "f8"), ("tail", "i8")])
WAIT = np.dtype([("length", "f8"), ("tail", "i8"), ("ended", "i4"), ("running", "i4")])
# The number of no loading, so that zeros stand for what has not been computed.
UNKNOWN = 0
# Work is done in that row.
DRAFT = 0


class Loadings(NamedTuple):
    """Loadings by their numbers, which run from 1 to size[0]. Each is computed on first use.

    Attributes:
        machines: For each machine, the time `left` until its job can next end, and that job's
            `tail`. A free machine has 0 and SURE. Equal machines are sorted. One more entry holds
            the present as its `left`, which stands still from the last release on.
        alone: For each type of job, a lower bound on what one such job costs from now on.
        started: For each machine and type of job, the loading once that job runs there.
        waits: The `length` of time until something can happen, and the `tail` that is then decided.
            The loading is then `ended` or `running`.
        slots: A hash table of the numbers.
    """

    machines: np.ndarray
    alone: Floats
    started: Ints
    waits: np.ndarray
    slots: Ints
    size: Ints


def new_loadings(problem: Problem, room: int) -> Loadings:
    """Return room for so many loadings, less one."""
    machines, types = problem.pairs.shape
    return Loadings(
        machines=np.zeros((room, machines + 1), MACHINE),
        alone=np.zeros((room, types)),
        started=np.zeros((room, machines, types), np.int32),
        waits=np.zeros(room, WAIT),
        slots=np.zeros(1 << (2 * room - 1).bit_length(), np.int32),
        size=np.zeros(1, np.int64),
    )


def enlarged(problem: Problem, loadings: Loadings, room: int) -> Loadings:
    """Return the same loadings with more room."""
    larger = new_loadings(problem, room)
    for name in ("machines", "alone", "started", "waits", "size"):
        rows = getattr(loadings, name)
        getattr(larger, name)[: len(rows)] = rows
    _enter_all(larger.machines, larger.slots, int(larger.size[0]))
    return larger


@lean
def _enter_all(machines: np.ndarray, slots: Ints, count: int) -> None:
    """Fill an empty hash table with the loadings up to this number."""
    for loading in range(1, count + 1):
        slots[_slot(machines, slots, loading)] = loading


@inner
def _slot(machines: np.ndarray, slots: Ints, row: int) -> int:
    """Return the slot of the loading that equals this row, or else the empty one for it."""
    mixed: Any = np.int64(0)  # so that it wraps around when it is interpreted too
    for i in range(machines.shape[1]):
        fraction, exponent = math.frexp(machines[row, i]["left"])
        digits = np.int64(fraction * 2.0**53) + exponent + 4096 * machines[row, i]["tail"]
        mixed += scrambled(mixed * 31 + digits)
    last = len(slots) - 1
    slot = mixed & last
    while slots[slot] != UNKNOWN:
        for i in range(machines.shape[1]):
            ours, theirs = machines[row, i], machines[slots[slot], i]
            if ours["left"] != theirs["left"] or ours["tail"] != theirs["tail"]:
                break
        else:
            break
        slot = (slot + 1) & last
    return slot


@inner
def _copy(machines: np.ndarray, source: int, target: int) -> None:
    for i in range(machines.shape[1]):
        machines[target, i]["left"] = machines[source, i]["left"]
        machines[target, i]["tail"] = machines[source, i]["tail"]


@lean
def number_of_draft(twin: np.ndarray, machines: np.ndarray, slots: Ints, size: Ints) -> int:
    """Return the number of the loading in the row DRAFT, which is entered if it is new."""
    row = size[0] + 1
    _copy(machines, DRAFT, row)
    for last in range(1, len(twin)):
        for i in range(last, 0, -1):
            a, b = machines[row, i - 1], machines[row, i]
            if not twin[i] or (a["left"], a["tail"]) <= (b["left"], b["tail"]):
                break
            a["left"], b["left"] = b["left"], a["left"]
            a["tail"], b["tail"] = b["tail"], a["tail"]
    slot = _slot(machines, slots, row)
    if slots[slot] == UNKNOWN:
        slots[slot] = size[0] = row
    return slots[slot]


@inner
def find_started(problem: Problem, loadings: Loadings, loading: int, i: int, job: int) -> None:
    """Compute the entry of `started` for a type of job on the free machine i."""
    machines = loadings.machines
    _copy(machines, loading, DRAFT)
    machines[DRAFT, i]["left"] = problem.pairs[i, job]["left"]
    machines[DRAFT, i]["tail"] = problem.pairs[i, job]["tail"]
    after = number_of_draft(problem.twin, machines, loadings.slots, loadings.size)
    loadings.started[loading, i, job] = after


@inner
def find_wait(problem: Problem, loadings: Loadings, loading: int) -> None:
    """Compute the entry of `waits`. Its length is inf if nothing is left to wait for.

    If several jobs may end at once, the first is decided, and the next after a wait of no length.
    So no move has more than two outcomes.
    """
    machines, wait = loadings.machines, loadings.waits[loading]
    _copy(machines, loading, DRAFT)
    present = machines[DRAFT, len(problem.twin)]
    length = np.inf
    for date in problem.dates:
        if date > present["left"]:
            length = min(length, date - present["left"])
    for i in range(len(problem.twin)):
        if machines[DRAFT, i]["left"] > 0 or machines[DRAFT, i]["tail"] != SURE:
            length = min(length, machines[DRAFT, i]["left"])
    present["left"] = min(present["left"] + length, problem.dates[-1])
    decided = -1
    for i in range(len(problem.twin)):
        machine = machines[DRAFT, i]
        machine["left"] = max(machine["left"] - length, 0.0)
        if decided < 0 and machine["left"] == 0 and machine["tail"] != SURE:
            decided = i
    wait["length"] = length
    if decided >= 0:
        machine = machines[DRAFT, decided]
        wait["tail"] = machine["tail"]
        tail = problem.tails[machine["tail"]]
        machine["left"], machine["tail"] = tail["gap"], tail["next"]
        wait["running"] = number_of_draft(problem.twin, machines, loadings.slots, loadings.size)
        machine["left"], machine["tail"] = 0.0, SURE
    wait["ended"] = number_of_draft(problem.twin, machines, loadings.slots, loadings.size)


@inner
def cost_alone(
    pairs: np.ndarray, tails: np.ndarray, machines: np.ndarray, loading: int, job: int
) -> float:
    """Return the expected end of a job that has no rivals, and knows when each machine is free.

    It goes through the ends that the job may get, in rising order, until one is sure.
    """
    _copy(machines, loading, DRAFT)
    now = machines[DRAFT, len(pairs)]["left"]
    expected, unplaced = 0.0, 1.0
    while True:
        first, least = 0, np.inf
        for i in range(len(pairs)):
            pair = pairs[i, job]
            end = max(machines[DRAFT, i]["left"], pair["release"] - now) + pair["mean"]
            if end < least:
                first, least = i, end
        machine = machines[DRAFT, first]
        tail = tails[machine["tail"]]
        expected += unplaced * tail["ends"] * least
        if machine["tail"] == SURE:
            return expected
        unplaced *= tail["goes_on"]
        machine["left"] += tail["gap"]
        machine["tail"] = tail["next"]
