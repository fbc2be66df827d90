"""The distribution of each time in a user's table: as given, or as assumed and said."""

import re

import numpy as np

from stochsched.jobs.reading.notes import Assumption, Notes
from stochsched.jobs.reading.options import Options
from stochsched.jobs.reading.values.body import Body
from stochsched.model.distributions import CODE, NAMED_LAWS, cv_problem
from stochsched.numerics.arrays import Floats, Ints
from stochsched.wording import quoted

_BY_LETTERS = {re.sub("_", "", name): name for name in NAMED_LAWS}
_FOR_MEANS = ", ".join(name for name in NAMED_LAWS if name != "empirical")


def distributions_of_rows(
    body: Body, options: Options, means: Floats, cvs: Floats
) -> tuple[Ints, Floats, Notes]:
    """Return the code of the distribution, and the CV², of each row of a table of pairs."""
    labels = body.labels.get("distribution")
    assumed: list[str] = []
    names: list[str] = labels.names if labels else [""]
    codes = labels.codes if labels else np.zeros(len(cvs), int)
    law, cv2 = np.zeros(len(cvs), np.int8), np.ones(len(cvs))
    allowed = np.isfinite(means)
    known = [_BY_LETTERS.get(re.sub(r"[\W_]", "", text.casefold())) for text in names]
    is_unknown = [
        bool(t) and own in (None, "empirical") for t, own in zip(names, known, strict=True)
    ]
    if len(bad := np.flatnonzero(np.array(is_unknown)[codes] & allowed)):
        text = quoted(names[codes[bad[0]]])
        problem = f"{text} is no distribution for a mean; choose from {_FOR_MEANS}."
        raise body.bad_rows(bad, "distribution", problem)
    for code, own in enumerate(known):
        rows = np.flatnonzero((codes == code) & allowed)
        if own and options.distribution not in (None, own):
            assumed.append("Rows that name their own distribution keep it.")
        given, kind = np.unique(cvs[rows], return_inverse=True)
        found = [
            options.distribution_of_mean(own, None if np.isnan(cv) else float(cv)) for cv in given
        ]
        reasons = np.array([cv_problem(chosen, cv) for chosen, cv, _ in found], object)[kind]
        if len(bad := np.flatnonzero(reasons)):
            role = "sd" if "sd" in body.extras else "cv"
            raise body.bad_rows(rows[bad], role, f"{reasons[bad[0]]}.")
        assumed += [sentence for _, _, sentence in found if sentence]
        law[rows] = np.array([CODE[chosen] for chosen, _, _ in found])[kind]
        cv2[rows] = np.array([cv**2 for _, cv, _ in found])[kind]
    if options.cv is not None and not (cv2[allowed & np.isnan(cvs)] == options.cv**2).any():
        assumed.append("Every row settles its own cv, so the cv that was given is not used.")
    return law, cv2, list(map(Assumption, assumed))
