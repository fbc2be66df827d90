"""Whatever is called in whatever order, no job is lost and none runs twice at once."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from stochsched import Dispatcher, InputError, Instance

MACHINES = ["M1", "M2", "M3"]
PICK = st.integers(0, 1000)
MEANS = st.dictionaries(st.sampled_from(MACHINES), st.floats(0, 20), min_size=1)


@cache
def fresh(jobs, max_wait):
    """And each job's release on the machines that can run it. 30 jobs pass the planner's `FEW`."""
    if not jobs:
        return Dispatcher(machines=3, max_wait=max_wait), {}
    rng = np.random.default_rng(jobs)
    mean = rng.uniform(1, 10, (3, jobs))
    mean[rng.integers(0, 3, jobs), range(jobs)] = np.inf
    dates = rng.integers(0, 9, (3, jobs)) * (jobs % 2)
    instance = Instance.from_means(mean, distribution="lognormal", cv=0.5, release=dates)
    allowed = {
        f"J{j + 1}": {m: dates[i, j] for i, m in enumerate(MACHINES) if mean[i, j] < np.inf}
        for j in range(jobs)
    }
    return Dispatcher(instance, max_wait=max_wait), allowed


class Shop(RuleBasedStateMachine):
    """It keeps books of its own, and compares them with the dispatcher's."""

    @initialize(jobs=st.sampled_from([0, 4, 7, 30]), max_wait=st.sampled_from([None, 0, 6]))
    def open(self, jobs, max_wait):
        self.queue, self.release = deepcopy(fresh(jobs, max_wait))
        self.waiting, self.running, self.paused = set(self.release), {}, set()
        self.model, self.now = {machine: machine for machine in MACHINES}, 0.0
        if jobs:
            self.now = self.queue.replay(None, now=0)

    def _one(self, names, pick):
        return sorted(names)[pick % len(names)]

    @rule(means=MEANS, weight=st.integers(1, 5), delay=st.sampled_from([None, 0, 3]))
    def add(self, means, weight, delay):
        job, date = f"new {len(self.release)}", None if delay is None else self.now + delay
        self.queue.add(job, means, weight, release=date)
        self.release[job] = dict.fromkeys(means, date or 0)
        self.waiting.add(job)

    @rule(passed=st.sampled_from([0, 0.5, 4, 1000]))
    def dispatch(self, passed):
        self.now += passed
        for machine, job in self.queue.dispatch(self.now).items():
            assert machine not in (*self.running, *self.paused)
            assert self.release[job][self.model[machine]] <= self.now * (1 + 1e-12)
            self.waiting.remove(job)
            self.running[machine] = job
        later = self.queue.next_release
        assert later is None or later > self.now

    @precondition(lambda self: self.running)
    @rule(pick=PICK, how=st.sampled_from(["finish", "retry", "retry", "drop"]))
    def end(self, pick, how):
        job = self.running.pop(self._one(self.running, pick))
        if how == "finish":
            self.queue.finish(job, self.now)
        else:
            self.queue.fail(job, self.now, retry=how == "retry")
        if how == "retry":
            self.waiting.add(job)

    @precondition(lambda self: self.running or self.waiting)
    @rule(pick=PICK)
    def cancel(self, pick):
        job = self._one([*self.waiting, *self.running.values()], pick)
        self.queue.cancel(job)
        self.waiting.discard(job)
        self.running = {machine: own for machine, own in self.running.items() if own != job}

    @rule(pick=PICK)
    def pause_or_resume(self, pick):
        machine = self._one(self.model, pick)
        (self.queue.resume if machine in self.paused else self.queue.pause)(machine)
        self.paused ^= {machine}

    @rule(pick=PICK)
    def add_machine(self, pick):
        machine, like = f"M{len(self.model) + 1}", self._one(self.model, pick)
        self.queue.add_machine(machine, like=like)
        self.model[machine] = self.model[like]

    @precondition(lambda self: self.waiting)
    @rule(pick=PICK, mistake=st.integers(0, 4))
    def make_a_mistake(self, pick, mistake):
        job, queue = self._one(self.waiting, pick), self.queue
        calls = [
            lambda: queue.finish(job, self.now),
            lambda: queue.fail(job, self.now),
            lambda: queue.add(job, 1),
            lambda: queue.dispatch(self.now - 1),
            lambda: queue.add_machine("other", like="none"),
        ]
        with pytest.raises(InputError):
            calls[mistake]()

    @invariant()
    def the_books_agree(self):
        assert sorted(self.queue.waiting) == sorted(self.waiting)
        assert self.queue.running == self.running
        assert set(self.queue.set_aside) < set(self.model)
        assert all(isinstance(text, str) for text in self.queue.assumed)

    def teardown(self):
        """Every job that still waits is then run, once."""
        if not hasattr(self, "queue"):
            return
        for machine in self.paused:
            self.queue.resume(machine)
        for job in self.running.values():
            self.queue.finish(job, self.now)
        self.running, self.paused = {}, set()
        self.dispatch(20)
        for job in self.running.values():
            self.queue.finish(job, self.now)
        ran = []
        with ThreadPoolExecutor(len(self.model)) as pool:
            self.queue.run(lambda job, machine: ran.append(job), pool)
        assert sorted(ran) == sorted(self.waiting)


TestShop = Shop.TestCase
TestShop.settings = settings(max_examples=3 * settings().max_examples, stateful_step_count=60)
TestShop.pytestmark = [pytest.mark.hypothesis]
