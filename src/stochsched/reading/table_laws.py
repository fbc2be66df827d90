"""The distribution of each time in a user's table: as given, or as assumed and said."""

import re
from dataclasses import dataclass
from numbers import Real

import numpy as np

from stochsched.errors import InputError
from stochsched.model.distributions import CODE, FIXED_CV, cv_problem, default_cv
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.sheet_rows import quoted
from stochsched.reading.table_body import Body

_BY_LETTERS = {re.sub("_", "", name): name for name in CODE}
_FOR_MEANS = ", ".join(name for name in CODE if name != "empirical")


@dataclass(frozen=True)
class Default:
    """The law for times that have none of their own: the user's choice, if any."""

    distribution: str | None = None
    cv: float | None = None

    def __post_init__(self) -> None:
        if self.distribution is not None and self.distribution not in CODE:
            raise InputError(
                f"{quoted(self.distribution)} is no distribution; choose from {', '.join(CODE)}."
            )
        if self.cv is not None:
            if not isinstance(self.cv, Real):
                raise InputError("cv must be one number; for one a pair, use a table of pairs.")
            if self.distribution == "empirical":
                raise InputError("measured times have their own cv; leave it out.")
            if problem := cv_problem(self.distribution or "gamma", self.cv):
                raise InputError(f"{problem}.")

    def resolve(self, distribution: str | None, cv: float | None) -> tuple[str, float, str | None]:
        """The law and cv of a mean, and a sentence if either had to be assumed."""
        name = distribution or self.distribution
        if name == "empirical":
            raise InputError('empirical needs measurements, in a table "job,machine,time".')
        cv = self.cv if cv is None and name not in FIXED_CV else cv
        if name is None and cv is None:
            return "exponential", 1, "Times given by their mean alone are taken as exponential."
        if name is None:
            assert cv is not None
            return (
                "exponential" if cv == 1 else "gamma",
                cv,
                "Times with a cv but no distribution are taken as gamma.",
            )
        if cv is None:
            cv = default_cv(name)
            note = f"Without a cv, {name} times are given cv {cv:.3g}; --cv sets another."
            return name, cv, None if name in FIXED_CV else note
        return name, cv, None


def laws_of_rows(body: Body, default: Default, column: str) -> tuple[Ints, Floats]:
    """The law and CV² of each row of a table of pairs; `column` is its distribution column."""
    source, lines = body.numbers.source, body.numbers.lines
    labels, cvs = body.labels.get("distribution"), body.column("cv")
    names: list[str] = labels.names if labels else [""]
    codes = labels.codes if labels else np.zeros(len(cvs), int)
    law, cv2 = np.zeros(len(cvs), np.int8), np.ones(len(cvs))
    allowed = np.isfinite(body.values[:, 0])
    for code, text in enumerate(names):
        rows = np.flatnonzero((codes == code) & allowed)
        own: str | None = _BY_LETTERS.get(re.sub(r"[\W_]", "", text.casefold()))
        if text and len(rows) and own in (None, "empirical"):
            problem = f"{quoted(text)} is no distribution for a mean; choose from {_FOR_MEANS}."
            raise source.error(lines[rows[0]], column, problem)
        if own and default.distribution not in (None, own):
            source.assumed.append("Rows that name their own distribution keep it.")
        given, first, kind = np.unique(cvs[rows], return_index=True, return_inverse=True)
        found = [default.resolve(own, None if np.isnan(cv) else float(cv)) for cv in given]
        for row, (chosen, spread, said) in zip(rows[first], found, strict=True):
            if reason := cv_problem(chosen, spread):
                raise source.error(lines[row], "cv", f"{reason}.")
            if said and said not in source.assumed:
                source.assumed.append(said)
        law[rows] = np.array([CODE[chosen] for chosen, _, _ in found])[kind]
        cv2[rows] = np.array([cv**2 for _, cv, _ in found])[kind]
    if default.cv is not None and not (cv2[allowed & np.isnan(cvs)] == default.cv**2).any():
        source.assumed.append("Every row settles its own cv, so the cv that was given is not used.")
    return law, cv2
