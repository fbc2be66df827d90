"""What is scheduled: weighted jobs, machines, and the distribution of each time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stochsched.errors import InputError
from stochsched.model.distributions import CODE, cv_problem, default_cv
from stochsched.model.times import Times
from stochsched.numerics.arrays import TIE, Floats, Ints

# Products of a few such numbers neither overflow nor vanish.
SMALLEST, LARGEST = 1e-30, 1e30
MAX_PAIRS = 50_000_000


@dataclass(frozen=True, eq=False)
class Instance:
    """An immutable instance of R || E[Σ wC]. Jobs arrive in the order of their index."""

    times: Times
    weights: Floats
    machines: int
    release: Floats | None = None

    @classmethod
    def from_means(
        cls,
        mean: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        machines: int | None = None,
        distribution: str = "exponential",
        cv: ArrayLike | None = None,
    ) -> "Instance":
        """`mean[i, j]` is the mean time of job j on machine i, or inf if it cannot run there.

        For identical machines, give one mean a job and the number of `machines`. `cv` is the
        standard deviation over the mean: one number, or an array that broadcasts to `mean`.
        """
        if distribution not in CODE or distribution == "empirical":
            known = ", ".join(name for name in CODE if name != "empirical")
            raise InputError(f'"{distribution}" is no distribution for means; choose from {known}.')
        means = _numbers("mean", mean, 2)
        if np.ndim(mean) == 1 and machines is None:
            raise InputError("one mean a job needs the number of identical machines: machines=.")
        spread = _numbers("cv", default_cv(distribution) if cv is None else cv, 2)
        if spread.size != 1:
            try:
                spread = np.broadcast_to(spread, means.shape)
            except ValueError:
                raise InputError(
                    f"cv has shape {spread.shape}; it must be {means.shape}."
                ) from None
        for extreme in (spread.min(), spread.max()) if spread.size else ():
            if problem := cv_problem(distribution, float(extreme)):
                raise InputError(f"{problem}.")
        return cls(
            Times(means, np.full((1, 1), CODE[distribution]), spread**2),
            np.ones(means.shape[1]) if weights is None else _numbers("weights", weights, 1),
            len(means) if machines is None else machines,
        )

    def __post_init__(self) -> None:
        mean, weights = self.times.mean, self.weights
        if mean.ndim != 2 or mean.size == 0:
            raise InputError(f"the means have shape {mean.shape}; give one row a machine.")
        if not isinstance(self.machines, int | np.integer) or self.machines < 1:
            raise InputError(f"machines is {self.machines!r}; it must be a whole number from 1.")
        if len(mean) not in (1, self.machines):
            raise InputError(f"there are {len(mean)} rows of means for {self.machines} machines.")
        if weights.shape != (self.jobs,):
            raise InputError(
                f"there are {weights.size} weights for {self.jobs} jobs; give one each."
            )
        usable = (mean >= SMALLEST) & (mean <= LARGEST)
        if (bad := ~usable & (mean != np.inf)).any():
            i, j = np.argwhere(bad)[0]
            raise InputError(
                f"job {j}, machine {i}: the mean time is {mean[i, j]:g}; it must be positive "
                f"({SMALLEST:g} to {LARGEST:g}), or inf if the job cannot run there."
            )
        if not (placed := usable.any(axis=0)).all():
            raise InputError(
                f"job {placed.argmin()}: no machine can run it; give it a finite mean."
            )
        if not (good := (weights >= SMALLEST) & (weights <= LARGEST)).all():
            raise InputError(
                f"job {good.argmin()}: the weight is {weights[good.argmin()]:g}; "
                f"it must be positive ({SMALLEST:g} to {LARGEST:g})."
            )
        weights.flags.writeable = False
        object.__setattr__(self, "times", self.times.first_row_if_all_agree())

    @property
    def jobs(self) -> int:
        return self.times.mean.shape[1]

    @cached_property
    def mean(self) -> Floats:
        """mean[i, j] of job j on machine i; inf where the job cannot run."""
        return self.per_machine(self.times.mean)

    @cached_property
    def cv2(self) -> Floats:
        """cv2[i, j]: variance over squared mean."""
        return self.per_machine(self.times.cv2)

    @property
    def identical(self) -> bool:
        return len(self.times.mean) == 1

    @property
    def exponential(self) -> bool:
        return self.times.laws == ("exponential",)

    @property
    def deterministic(self) -> bool:
        return self.times.laws == ("deterministic",)

    @cached_property
    def arrival(self) -> Floats:
        """When each job becomes known: its first release on a machine that can run it."""
        dates = np.broadcast_to(
            0.0 if self.release is None else self.release, self.times.mean.shape
        )
        return dates.min(axis=0, where=np.isfinite(self.times.mean), initial=np.inf)

    def per_machine(self, table: np.ndarray) -> np.ndarray:
        """A read-only view of a table with a row for each machine, also if they are identical."""
        return np.broadcast_to(table, (self.machines, self.jobs))

    @cached_property
    def rank(self) -> Ints:
        """rank[i, j]: the number of distinct ratios weight/mean above job j's, by stored row."""
        ranks = np.empty(self.times.mean.shape, np.int32)
        for row, mean in zip(ranks, self.times.mean, strict=True):
            row[:] = dense_rank(mean / self.weights)
        ranks.flags.writeable = False
        return ranks

    @cached_property
    def wsept_order(self) -> Ints:
        """The jobs by falling weight/mean and then by index, by stored row."""
        order = np.argsort(self.rank, axis=1, kind="stable")
        order.flags.writeable = False
        return order


def dense_rank(values: Floats) -> Ints:
    """Ranks from 0 by rising positive value, equal for values that differ by rounding only."""
    order = np.argsort(values)
    rising = values[order]
    ranks = np.zeros(len(values), np.int32)
    ranks[order[1:]] = np.cumsum(rising[1:] > rising[:-1] * (1 + TIE))
    return ranks


def _numbers(name: str, values: ArrayLike, dimensions: int) -> Floats:
    try:
        return np.array(values, dtype=float, ndmin=dimensions, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}.") from None
