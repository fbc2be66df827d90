"""What is scheduled: weighted jobs, machines, and the distribution of each time."""

# So that help() shows ArrayLike by its name.
from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochsched.atomic import whole_file
from stochsched.errors import InputError
from stochsched.model.about import About
from stochsched.model.atoms import Atoms, atoms_of
from stochsched.model.clock import LATEST, Clock, from_first
from stochsched.model.distributions import CODE, FINITE_LAWS, LAWS_OF_MEANS, cv_problem, default_cv
from stochsched.model.given_numbers import indices, numbers
from stochsched.model.given_times import given_times
from stochsched.model.machine_names import numbered
from stochsched.model.rebuilt import Rebuilt
from stochsched.model.times import Times
from stochsched.numerics.arrays import TIE, Floats, Ints
from stochsched.numerics.compiled import lean
from stochsched.wording import count

# Products of a few such numbers neither overflow nor vanish.
SMALLEST, LARGEST = 1e-30, 1e30


class DateError(InputError):
    """Release dates are unusable. With their `jobs`, a reader can say where in the file."""

    def __init__(self, jobs: list[int], problem: str) -> None:
        super().__init__(jobs, problem)
        self.jobs = jobs
        self.problem = problem

    def __str__(self) -> str:
        return f"job {self.jobs[0]}: {self.problem}"


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Rebuilt):
    """An immutable instance of R | r_ij | E[Σ wC]: weighted jobs with random times on machines.

    Get one from `from_means`, `from_distributions` or `load`, or from `stochsched.generate` or
    `stochsched.read`. Its tables, such as `mean[i, j]`, have one row a machine i and one column a
    job j. Job j has weight w_j, release date r_ij, and completion time C_j. Jobs arrive by date,
    and then by index.

    The rest is for those who work on the library. Identical machines share one stored row of
    `times`. `given_dates` are the release dates: None if all are 0, one row if they are the same on
    all machines, and else one row a machine, as the times then have too. Users see them as
    `release` and `arrival`. The library counts time from the first of them, which is called "on the
    clock", and its costs lack `before_origin` until they are shown.

                             as the user gave them    on the clock
        as stored, or None   given_dates              dates
        by machine and job   release                  ready
        first of each job    arrival                  known
    """

    times: Times
    weights: Floats
    machines: int
    given_dates: Floats | None = None
    about: About = field(default_factory=About)

    @classmethod
    def from_means(
        cls,
        mean: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        machines: int | None = None,
        distribution: str = "exponential",
        cv: ArrayLike | None = None,
        release: ArrayLike | None = None,
    ) -> Instance:
        """Build an instance from mean times that all follow one `distribution`.

        Args:
            mean: `mean[i, j]` is the mean time of job j on machine i, or inf if it cannot run
                there. numpy's durations count in seconds.
            weights: The weight of each job; 1 by default.
            machines: The number of identical machines. `mean[j]` is then the mean of job j.
            distribution: exponential, deterministic, two_point (either 0 or long), uniform,
                lognormal or gamma.
            cv: The standard deviation over the mean: one number, or an array that broadcasts to
                `mean`. By default it is 1, or as near to that as the distribution allows.
            release: A release date for each job, or `release[i, j]` for each machine and job.
        """
        if not isinstance(distribution, str):
            raise InputError(
                f"distribution is {distribution!r:.60}; give one name for all times, or give each "
                "time its own distribution with Instance.from_distributions."
            )
        if distribution not in LAWS_OF_MEANS:
            known = ", ".join(LAWS_OF_MEANS)
            raise InputError(
                f'"{distribution}" is no distribution for means; choose from {known}, or give one '
                "of scipy.stats to Instance.from_distributions."
            )
        means = numbers("mean", mean, 2)
        if np.ndim(mean) == 1 and machines is None:
            raise InputError("one mean a job needs the number of identical machines: machines=.")
        spread = numbers("cv", default_cv(distribution) if cv is None else cv, 2)
        if spread.size != 1:
            try:
                spread = np.broadcast_to(spread, means.shape)
            except ValueError:
                raise InputError(
                    f"cv has shape {spread.shape}; it must be {means.shape}."
                ) from None
        for extreme in (spread.min(), spread.max()) if spread.size > 1 else spread.flat:
            if problem := cv_problem(distribution, float(extreme)):
                raise InputError(f"{problem}.")
        times = Times(means, np.array([[CODE[distribution]]]), spread * spread)
        return cls._of(times, weights, machines, release)

    @classmethod
    def from_distributions(
        cls,
        times: Any,
        weights: ArrayLike | None = None,
        *,
        machines: int | None = None,
        release: ArrayLike | None = None,
    ) -> Instance:
        """Build an instance in which each time has a distribution of its own.

        Args:
            times: `times[i][j]` is the time of job j on machine i. It is a number, a dict
                `{time: chance}`, a list of equally likely measurements, a frozen distribution of
                scipy.stats, or None if the job cannot run there. A time may be 0, but not always.
                It may not be negative, and needs a finite variance.
            weights: The weight of each job; 1 by default.
            machines: The number of identical machines. `times[j]` is then the time of job j.
            release: A release date for each job, or `release[i][j]` for each machine and job.
        """
        return cls._of(given_times(times, machines is not None), weights, machines, release)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Instance:
        """Read an instance that `save` wrote. No code in the file can run.

        Args:
            path: The file. If it is damaged, newer or too large, an InputError says so.
        """
        from stochsched.model import saved

        return saved.from_json(os.fspath(path), saved.read_file(Path(path)), cls)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the instance as JSON, without loss. `solve` and a study's `files` take that too.

        Args:
            path: The file. It is written whole or not at all.
        """
        from stochsched.model import saved

        content = saved.to_json(os.fspath(path), saved.Parts(**self.__getstate__()))
        with whole_file(os.fspath(path)) as file:
            file.write(content)

    @classmethod
    def _of(
        cls,
        times: Times,
        weights: ArrayLike | None,
        machines: int | None,
        release: ArrayLike | None,
    ) -> Instance:
        """Build an instance from its times, and the other arguments as a user gives them."""
        return cls(
            times,
            np.ones(times.mean.shape[1]) if weights is None else numbers("weights", weights, 1),
            len(times.mean) if machines is None else machines,
            None if release is None else numbers("release", release, 2),
        )

    def __post_init__(self) -> None:
        """Check the fields, and store times and dates in as few rows as will do."""
        if not isinstance(self.times, Times):
            raise InputError(
                "build an Instance with Instance.from_means or Instance.from_distributions."
            )
        mean = self.times.mean
        weights = self.weights
        if mean.ndim != 2 or mean.size == 0:
            raise InputError(f"the means have shape {mean.shape}; give one row a machine.")
        if not isinstance(self.machines, int | np.integer) or self.machines < 1:
            raise InputError(f"machines is {self.machines!r}; it must be a whole number from 1.")
        if len(mean) not in (1, self.machines):
            raise InputError(f"there are {len(mean)} rows of means for {self.machines} machines.")
        if weights.shape != (self.jobs,):
            raise InputError(
                f"there are {weights.size} weights for {self.jobs} jobs; give one each. An "
                "instance has one row a machine, and one column a job."
            )
        usable = (mean >= SMALLEST) & (mean <= LARGEST)
        bad = ~usable & (mean != np.inf)
        if np.count_nonzero(bad):
            i, j = np.argwhere(bad)[0]
            raise InputError(
                f"job {j}, machine {i}: the mean time is {mean[i, j]:g}; it must be positive "
                f"({SMALLEST:g} to {LARGEST:g}), or inf if the job cannot run there."
            )
        placed = usable.any(axis=0)
        if np.count_nonzero(placed) < self.jobs:
            raise InputError(
                f"job {placed.argmin()}: no machine can run it; give it a finite mean."
            )
        good = (weights >= SMALLEST) & (weights <= LARGEST)
        if np.count_nonzero(good) < self.jobs:
            raise InputError(
                f"job {good.argmin()}: the weight is {weights[good.argmin()]:g}; "
                f"it must be positive ({SMALLEST:g} to {LARGEST:g})."
            )
        weights.setflags(write=False)
        dates = None if self.given_dates is None else self._checked_dates(self.given_dates)
        if dates is None or len(dates) == 1:
            times = self.times.first_row_if_all_agree()
        elif len(mean) > 1:
            times = self.times
        else:
            times = self.times.repeated([self.machines])
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "given_dates", dates)

    def _checked_dates(self, dates: Floats) -> Floats | None:
        """Return release dates in the form of `given_dates`, or raise an InputError."""
        rows = self.machines if len(dates) > 1 else len(self.times.mean)
        shape = rows, self.jobs
        try:
            dates, mean = (np.broadcast_to(table, shape) for table in (dates, self.times.mean))
        except ValueError:
            raise InputError(
                f"release has shape {dates.shape}; give a date for each of the {self.jobs} jobs, "
                f"or dates of shape {(self.machines, self.jobs)}."
            ) from None
        allowed = np.isfinite(mean)
        bad = allowed & ~((dates >= 0) & (dates <= LARGEST))
        if bad.any():
            i, j = np.argwhere(bad)[0]
            problem = f"the release date is {dates[i, j]:g}; it must lie from 0 to {LARGEST:g}."
            raise DateError([int(j)], problem)
        first = dates.min(axis=0, where=allowed, initial=np.inf, keepdims=True)
        if len(late := np.flatnonzero(first - first.min() > LATEST * mean.min(axis=0).mean())):
            raise DateError(
                late.tolist(),
                f"the release date {first.flat[late[0]]:g} is more than {LATEST:g} times the "
                f"average time after the first, {first.min():g}, which rounding would swallow; "
                "check both dates and their unit.",
            )
        same_on_all_machines = (dates == first).all(where=allowed)
        dates = first if same_on_all_machines else np.where(allowed, dates, first)
        dates.flags.writeable = False
        return dates if dates.any() else None

    def __repr__(self) -> str:
        machines = count(self.machines, "identical machine" if self.identical else "machine")
        unit = f" in {self.unit}" if self.unit else ""
        words = [f"{machines} × {count(self.jobs, 'job')}"]
        words.append(f"{' and '.join(self.times.laws)} times{unit}")
        words += ["weights"] * bool((self.weights != 1).any()) + ["release dates"] * self.dated
        return "\n  ".join([f"<Instance: {', '.join(words)}", *self.assumed]) + ">"

    @property
    def job_names(self) -> list[str]:
        """The name of each job: from the file that was read, or else J1, J2 and so on."""
        return list(self.about.jobs) or [f"J{j + 1}" for j in range(self.jobs)]

    @property
    def machine_names(self) -> list[str]:
        """The name of each machine: from the file that was read, or else M1, M2 and so on."""
        return list(self.about.machines) or numbered(self.machines)

    @property
    def unit(self) -> str | None:
        """The unit of time, if the file that was read shows it."""
        return self.about.unit

    @property
    def assumed(self) -> list[str]:
        """Sentences on how its file was read, and on what that left open."""
        return list(self.about.assumed)

    @property
    def jobs(self) -> int:
        """The number of jobs."""
        return self.times.mean.shape[1]

    @cached_property
    def mean(self) -> Floats:
        """The mean time [i, j] of job j on machine i; inf where the job cannot run."""
        return self.per_machine(self.times.mean)

    @cached_property
    def cv2(self) -> Floats:
        """The variance over the squared mean [i, j] of job j's time on machine i."""
        return self.per_machine(self.times.cv2)

    def survival(self, i: ArrayLike, j: ArrayLike, t: ArrayLike) -> Any:
        """Return the chance that job j takes longer than t on machine i, which is P[P > t].

        The arguments may be arrays, which broadcast. Where the job cannot run, it never ends, and
        the chance is 1.

        Args:
            i: The index of the machine.
            j: The index of the job.
            t: The time. A value that equals it but for rounding does not count as longer.
        """
        machine, job = indices("machine", i, self.machines), indices("job", j, self.jobs)
        time = numbers("t", t, 0)
        if np.isnan(time).any():
            raise InputError("t is nan; give a time.")
        try:
            machine, job, time = np.broadcast_arrays(machine, job, time)
        except ValueError:
            shapes = f"{machine.shape}, {job.shape} and {time.shape}"
            raise InputError(f"i, j and t have the shapes {shapes}; they must broadcast.") from None
        chance = np.ones(time.shape)
        allowed = np.isfinite(self.mean[machine, job])
        chance[allowed] = self.times.above(machine[allowed], job[allowed], time[allowed])
        return chance if chance.ndim else float(chance)

    @cached_property
    def atoms(self) -> Atoms:
        """The values that each stored time takes with a positive chance."""
        return atoms_of(self.times)

    @property
    def finite(self) -> bool:
        """Whether every time takes only finitely many values."""
        return all(law in FINITE_LAWS for law in self.times.laws)

    @property
    def identical(self) -> bool:
        """Whether all machines are the same, in their times and their release dates."""
        return len(self.times.mean) == 1

    @property
    def exponential(self) -> bool:
        """Whether all times are exponential."""
        return self.times.laws == ("exponential",)

    @property
    def deterministic(self) -> bool:
        """Whether all times are fixed."""
        return self.times.laws == ("deterministic",)

    @property
    def dated(self) -> bool:
        """Whether it was given with release dates, so that results show the flow time."""
        return self.given_dates is not None

    @cached_property
    def release(self) -> Floats:
        """The release date [i, j], before which job j cannot start on machine i."""
        return self.per_machine(np.zeros(1) if self.given_dates is None else self.given_dates)

    @cached_property
    def arrival(self) -> Floats:
        """The date on which each job becomes known: its first release."""
        dates = self.release[:1] if self.given_dates is None else self.given_dates
        return self.per_machine(dates.min(axis=0))[0]

    @cached_property
    def clock(self) -> Clock:
        """The conversion between the user's dates and the time since the first release."""
        return Clock(np.zeros(1) if self.given_dates is None else np.unique(self.given_dates))

    @cached_property
    def dates(self) -> Floats | None:
        """The release dates on the clock; None if all jobs come at once."""
        if self.given_dates is None:
            return None
        dates = from_first(self.given_dates)
        dates.flags.writeable = False
        return dates if dates.any() else None

    @cached_property
    def ready(self) -> Floats:
        """The release date [i, j] of job j on machine i, on the clock."""
        return self.per_machine(np.zeros(1) if self.dates is None else self.dates)

    @cached_property
    def known(self) -> Floats:
        """The first release date of each job, on the clock."""
        return self.ready[0] if self.dates is None else self.dates.min(axis=0)

    @property
    def before_origin(self) -> float:
        """The part of every cost that passes before the clock starts."""
        return self.clock.origin * float(self.weights.sum()) if self.dated else 0.0

    @property
    def before_arrival(self) -> float:
        """The part of a cost on the clock that is not flow time: Σ_j w_j known[j]."""
        return 0.0 if self.dates is None else float(self.weights @ self.known)

    def seed(self, root: int) -> int:
        """Return the seed of this instance's draws, for the `root` seed that a user gives."""
        return int(root) ^ self.about.salt

    def refuse_dates(self, method: str, cure: str) -> None:
        """Raise an InputError if jobs come at different times. `cure` says what to do."""
        if self.dates is not None:
            raise InputError(f"{method} cannot handle release dates; {cure}.")

    def per_machine(self, table: np.ndarray) -> np.ndarray:
        """Return a read-only view of a table with a row for each machine.

        A single row, as identical machines have, is repeated.
        """
        if table.shape == (self.machines, self.jobs) and not table.flags.writeable:
            return table
        return np.broadcast_to(table, (self.machines, self.jobs))

    @cached_property
    def rank(self) -> Ints:
        """The WSEPT rank [i, j] of job j, with a row for each stored row of the times.

        It is the number of distinct ratios weight/mean above the job's own, so tied jobs share a
        rank.
        """
        mean = self.times.mean
        ranks = np.empty(mean.shape, np.int32)
        rows = 1 + 2**16 // self.jobs  # at a time, to spare memory
        for i in range(0, len(mean), rows):
            ranks[i : i + rows] = dense_rank(mean[i : i + rows] / self.weights)
        ranks.flags.writeable = False
        return ranks

    @cached_property
    def wsept_order(self) -> Ints:
        """The jobs by falling weight/mean and then by index, for each stored row."""
        order = np.argsort(self.rank, axis=1, kind="stable")
        order.flags.writeable = False
        return order


def have_same_jobs(a: Instance, b: Instance) -> bool:
    """Return whether two instances have the same jobs and machines, as a copy has."""
    ours, theirs = ([each.weights, each.release, *each.times.arrays().values()] for each in (a, b))
    return a is b or all(map(np.array_equal, ours, theirs))


def dense_rank(values: Floats) -> Ints:
    """Rank each row's positive values from 0 up. Those that differ by rounding share a rank."""
    ranks = np.empty(values.shape, np.int32)
    _rank(values, values.argsort(), ranks)
    return ranks


@lean
def _rank(values: Floats, order: Ints, ranks: Ints) -> None:
    for i in range(len(values)):
        rank, last = 0, np.inf
        for j in order[i]:
            rank += values[i, j] > last * (1 + TIE)
            ranks[i, j], last = rank, values[i, j]
