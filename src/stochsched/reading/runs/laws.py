"""The distribution of each time in a user's table: as given, or as assumed and said."""

import re

import numpy as np

from stochsched.errors import InputError
from stochsched.model.distributions import CODE, FIXED_CV, cv_problem, default_cv
from stochsched.numerics.arrays import Floats, Ints
from stochsched.reading.options import Options
from stochsched.reading.runs.body import Body
from stochsched.wording import quoted

_BY_LETTERS = {re.sub("_", "", name): name for name in CODE}
_FOR_MEANS = ", ".join(name for name in CODE if name != "empirical")


def law_of_mean(
    options: Options, distribution: str | None = None, cv: float | None = None
) -> tuple[str, float, str | None]:
    """The law and cv, from the row's own or else the user's, and a sentence if one is assumed."""
    name = distribution or options.distribution
    if name == "empirical":
        raise InputError('empirical needs measurements, in a table "job,machine,time".')
    cv = options.cv if cv is None and name not in FIXED_CV else cv
    if name is None and cv is None:
        return "exponential", 1, "Times given by their mean alone are taken as exponential."
    if name is None:
        assert cv is not None
        said = "Times with a spread but no distribution are taken as gamma."
        return "exponential" if cv == 1 else "gamma", cv, said
    if cv is None:
        cv = default_cv(name)
        said = f"Without a cv, {name} times are given cv {cv:.3g}; --cv sets another."
        return name, cv, None if name in FIXED_CV else said
    return name, cv, None


def laws_of_rows(body: Body, options: Options, means: Floats, cvs: Floats) -> tuple[Ints, Floats]:
    """The law and CV² of each row of a table of pairs."""
    labels, assumed = body.labels.get("distribution"), body.assumed
    names: list[str] = labels.names if labels else [""]
    codes = labels.codes if labels else np.zeros(len(cvs), int)
    law, cv2 = np.zeros(len(cvs), np.int8), np.ones(len(cvs))
    allowed = np.isfinite(means)
    for code, text in enumerate(names):
        rows = np.flatnonzero((codes == code) & allowed)
        own: str | None = _BY_LETTERS.get(re.sub(r"[\W_]", "", text.casefold()))
        if text and len(rows) and own in (None, "empirical"):
            problem = f"{quoted(text)} is no distribution for a mean; choose from {_FOR_MEANS}."
            raise body.error(rows[0], "distribution", problem)
        if own and options.distribution not in (None, own):
            assumed.append("Rows that name their own distribution keep it.")
        given, first, kind = np.unique(cvs[rows], return_index=True, return_inverse=True)
        found = [law_of_mean(options, own, None if np.isnan(cv) else float(cv)) for cv in given]
        for row, (chosen, spread, said) in zip(rows[first], found, strict=True):
            if reason := cv_problem(chosen, spread):
                raise body.error(row, "sd" if "sd" in body.extras else "cv", f"{reason}.")
            if said and said not in assumed:
                assumed.append(said)
        law[rows] = np.array([CODE[chosen] for chosen, _, _ in found])[kind]
        cv2[rows] = np.array([cv**2 for _, cv, _ in found])[kind]
    if options.cv is not None and not (cv2[allowed & np.isnan(cvs)] == options.cv**2).any():
        assumed.append("Every row settles its own cv, so the cv that was given is not used.")
    return law, cv2
