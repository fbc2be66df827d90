"""The model of log times, and the Gibbs sampler that draws its unknowns given the runs.

log time = kind[k, i] + job[j, i] + slope[k] · log size + noise

for job j of kind k on machine i. `kind` and `job` are `Effects`, and the first lies around a line
in the kind's average log size. The slopes are normal around a common centre. The noise is normal,
with a variance for each machine and kind, or for each machine and job if there are no kinds.
"""

import math

import numpy as np

from stochsched.learning.effects import Conditional, Effects, drawn_variance
from stochsched.learning.evidence import Catalogue, Evidence, Wanted, averages
from stochsched.numerics.arrays import Floats, Ints
from stochsched.numerics.linear import dot
from stochsched.numerics.special import normal_log_cdf, normal_quantile_of_log

# A machine's typical noise counts as this many runs of each job, or kind, on it.
NOISE_COUNT = 6
LEAST_VARIANCE = 1e-8
# Where runs cannot tell them apart, half of the variance that kind and size leave open is a job's
# level. The rest goes evenly to patterns among machines, to the pair itself, and to noise.
LEVEL_SHARE = 1 / 2
MINOR_SHARE = 1 / 6
# However much jobs differ, repeats of one are expected to vary no more than this, until they do.
USUAL_NOISE = 0.5**2
# A machine's scale is its jobs' spread, drawn towards that of all machines by this many runs.
SCALE_COUNT = 10
KIND_BY_MACHINE_VARIANCE = 0.3**2
# Before any run, time grows between not at all and in proportion to size.
SLOPE = 0.5
SLOPE_VARIANCE = 0.4**2


class Chain:
    """One Markov chain of the Gibbs sampler, holding the current draw of every unknown.

    `log_time` has a draw in place of each run that was cut off. `jobs_drawn_from` is the
    distribution of the jobs' effects in the last step.
    """

    jobs_drawn_from: Conditional

    def __init__(self, runs: Evidence, catalogue: Catalogue, rng: np.random.Generator) -> None:
        self.runs = runs
        self.catalogue = catalogue
        self.rng = rng
        self.kind = catalogue.kind_of(runs.job)
        self.log_time = runs.log_time.copy()
        machines = catalogue.machines
        centre = float(runs.log_time.mean())
        deviations = _unexplained(runs, self.kind)
        left_open = _variance(deviations)
        squares = np.bincount(runs.machine, deviations**2, machines) / left_open
        number = np.bincount(runs.machine, minlength=machines)
        scale = np.sqrt((squares + SCALE_COUNT) / (number + SCALE_COUNT))
        self.by_kind_size = _by_kind_size(runs, catalogue)
        self.residual = runs.log_time - centre - self.by_kind_size[self.kind]
        self.pair = runs.job * machines + runs.machine
        self.cell, self.kinds = self.pair, None
        if catalogue.kind is not None:
            self.cell = self.kind * machines + runs.machine
            seen = self._by(self.cell, None, (catalogue.kinds, machines)) > 0
            priors = _variance(self.residual), KIND_BY_MACHINE_VARIANCE
            self.kinds = Effects(seen, np.ones(machines), *priors, centre)
        seen = self._by(self.pair, None, (catalogue.jobs, machines)) > 0
        priors = LEVEL_SHARE * left_open, MINOR_SHARE * left_open
        self.jobs = Effects(seen, scale, *priors, None if self.kinds else centre)
        self.noise_prior = np.minimum(MINOR_SHARE * left_open * scale**2, USUAL_NOISE)
        self.slope = np.zeros(catalogue.kinds)
        self.slope_centre = SLOPE
        self.slope_variance = SLOPE_VARIANCE
        self.typical_noise = self.noise_prior
        self.noise = np.zeros((self.kinds or self.jobs).value.shape) + self.noise_prior
        counted = self._by(self.cell, None, self.noise.shape)
        self.seen = counted > 0
        # Of the noise's gamma draws, and last the typical noise's, whose prior is exponential.
        typical = 1 + NOISE_COUNT / 2 * self.seen.sum(axis=0)
        self.shapes = np.vstack([(NOISE_COUNT + counted) / 2, typical])
        self.has_sizes, self.cut = runs.size.any(), np.flatnonzero(runs.cut_off)

    def step(self) -> None:
        """Draw each unknown once, given all the others."""
        precision = 1 / self.noise.take(self.cell)
        if self.kinds:
            self._draw_effects(self.kinds, self.cell, precision)
        if self.has_sizes:
            self._draw_slopes(precision)
        self.jobs_drawn_from = self._draw_effects(self.jobs, self.pair, precision)
        self._draw_noise()
        if len(self.cut):
            self._draw_cut_off()

    def next_run(self, wanted: Wanted) -> tuple[Floats, Floats, Floats]:
        """Return the mean and variance of a new log time given what jobs share, and a draw of it.

        All are by job and machine.
        """
        kind = self.catalogue.kind_of(wanted.job)
        self.rng.random((2, len(self.slope)))  # not used, but stored results rest on this stream
        shared = (self.slope[kind] * wanted.size + self.by_kind_size[kind])[:, None]
        if self.kinds:
            shared = shared + self.kinds.value[kind]
        noise = self.noise.take(kind if self.kinds else wanted.job, 0)
        mean, variance = self.jobs_drawn_from.moments(wanted.job)
        drawn = np.sqrt(noise) * self.rng.standard_normal(noise.shape)
        drawn += shared + self.jobs.value.take(wanted.job, 0)
        return shared + mean, variance + noise, drawn

    @staticmethod
    def _by(cell: Ints, values: Floats | None, shape: tuple[int, ...]) -> Floats:
        """Sum the values by cell, or else count the runs, into an array of this shape."""
        return np.bincount(cell, values, math.prod(shape)).astype(float, copy=False).reshape(shape)

    def _draw_effects(self, effects: Effects, cell: Ints, precision: Floats) -> Conditional:
        rest = self.residual + effects.value.take(cell)
        cell_precision = self._by(cell, precision, effects.value.shape)
        cell_total = self._by(cell, precision * rest, effects.value.shape)
        drawn_from = effects.draw(cell_precision, cell_total, self.rng)
        self.residual = rest - effects.value.take(cell)
        return drawn_from

    def _draw_slopes(self, precision: Floats) -> None:
        size = self.runs.size
        rng = self.rng
        rest = self.residual + self.slope[self.kind] * size
        information = self._by(self.kind, precision * size**2, self.slope.shape)
        total = self._by(self.kind, precision * size * rest, self.slope.shape)
        variance = 1 / (information + 1 / self.slope_variance)
        mean = variance * (total + self.slope_centre / self.slope_variance)
        self.slope = mean + np.sqrt(variance) * rng.standard_normal(len(mean))
        self.residual = rest - self.slope[self.kind] * size

        known = self.slope[information > 1e-9]
        centre_variance = 1 / (len(known) / self.slope_variance + 1 / SLOPE_VARIANCE)
        centre_mean = centre_variance * (known.sum() / self.slope_variance + SLOPE / SLOPE_VARIANCE)
        self.slope_centre = float(rng.normal(centre_mean, np.sqrt(centre_variance)))
        self.slope_variance = drawn_variance(SLOPE_VARIANCE, known - self.slope_centre, rng)

    def _draw_noise(self) -> None:
        squares = self._by(self.cell, self.residual**2, self.noise.shape)
        squares += NOISE_COUNT * self.typical_noise
        gammas = self.rng.standard_gamma(self.shapes)
        self.noise = squares / (2 * gammas[:-1]) + LEAST_VARIANCE
        rate = 1 / self.noise_prior + NOISE_COUNT / 2 * (self.seen / self.noise).sum(axis=0)
        self.typical_noise = gammas[-1] / rate

    def _draw_cut_off(self) -> None:
        """Draw the log time of each cut-off run, from a normal truncated at the time it reached."""
        cut = self.cut
        fitted = self.log_time[cut] - self.residual[cut]
        spread = np.sqrt(self.noise.take(self.cell[cut]))
        log_chance = normal_log_cdf((fitted - self.runs.log_time[cut]) / spread)
        drawn = log_chance - self.rng.exponential(size=len(cut))
        self.residual[cut] = -spread * normal_quantile_of_log(drawn)
        self.log_time[cut] = fitted + self.residual[cut]


def _unexplained(runs: Evidence, kind: Ints) -> Floats:
    """Return log times less their kind's average, and less its line in size."""
    time, size = (x - averages(kind, x, 0)[kind] for x in (runs.log_time, runs.size))
    slope = np.bincount(kind, time * size) / (np.bincount(kind, size**2) + 1e-9)
    return time - slope[kind] * size


def _by_kind_size(runs: Evidence, catalogue: Catalogue) -> Floats:
    """Return what each kind's average size adds to its log time, by a line through the kinds.

    Their sizes need not have one unit, so the slope is 0 until the runs show otherwise. The line
    ends at the smallest and the largest kind that has run.
    """
    kind, size = catalogue.kind_of(runs.job), catalogue.kind_size
    if size is None or not len(known := np.unique(kind[~np.isnan(size[kind])])):
        return np.zeros(catalogue.kinds)
    size = np.nan_to_num(np.clip(size, size[known].min(), size[known].max()) - size[known].mean())
    time = averages(kind, runs.log_time, catalogue.kinds)[known]
    time -= time.mean()
    squares, products = dot(size[known], size[known]), dot(size[known], time)
    scatter = _variance(time - products / (squares + 1e-9) * size[known])
    return products / (squares + scatter / SLOPE_VARIANCE) * size


def _variance(deviations: Floats) -> float:
    """Estimate a variance of log times. With few runs it stays near 1, a factor of e."""
    return (dot(deviations, deviations) + 2) / (len(deviations) + 2)
