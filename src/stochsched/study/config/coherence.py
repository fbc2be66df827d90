"""Checks that the keys of a study make sense together.

Each raises a ConfigError that names the `place` in the config.
"""

from itertools import combinations

import numpy as np

from stochsched.bounds.registry import all_bounds
from stochsched.errors import InputError
from stochsched.locations import PUBLISHED
from stochsched.study.config.cells import cell_name
from stochsched.study.config.definition import Study, printed_header
from stochsched.study.config.errors import ConfigError, unknown, with_math
from stochsched.study.config.family import load_family
from stochsched.study.config.methods import traits_of


def check_search(place: str, study: Study) -> None:
    """Check that a search is for a policy, and against the optimum."""
    entry = study.entry
    if entry.search not in entry.methods or study.methods[entry.search].is_bound:
        raise ConfigError(f"{place}.search", "it must be a policy, and one of the study's methods")
    if entry.baseline != ["optimum"]:
        raise ConfigError(f"{place}.baseline", "a search is against the optimum; remove it")


def one_search_a_file(studies: dict[str, Study], run: list[str] | None) -> dict[str, Study]:
    """Return the studies without each search whose file another writes, and those that extend it.

    The one that stays is the one that the run needs, or else the later one.
    """
    chosen = [s for s in studies.values() if (s.name in run if run else s.entry.default)]
    needed = {study.origin.name for study in chosen}
    searches, dropped = [study for study in studies.values() if study.entry.search], set()
    for first, second in combinations(searches, 2):
        both = set(first.sizes) & set(second.sizes)
        if not both or first.entry.search != second.entry.search:
            continue
        if {first.name, second.name} <= needed:
            raise ConfigError(
                f"studies.{second.name}",
                f"{first.name} writes worst_case/{first.entry.search}-{min(both)}.csv too; set "
                "that study to null, or give the policy another name under the top-level key "
                "methods",
            )
        dropped.add(second.name if first.name in needed else first.name)
    return {name: study for name, study in studies.items() if study.origin.name not in dropped}


def check_closed_form(place: str, study: Study) -> None:
    """Check that each method has a closed form, if some instances are not built."""
    entry = study.entry
    if entry.closed_form_above is not None and (entry.weights or study.family != "staircase"):
        problem = "it is only for the family staircase with its own weights; remove it"
        raise ConfigError(f"{place}.closed_form_above", problem)
    if entry.is_limit and entry.weights:
        raise ConfigError(f"{place}.weights", "a ladder without a speedup has its own; remove it")
    if study.built == study.cells:
        return
    for method in study.methods.values():
        if method.use not in study.closed_forms:
            limit = study.origin.entry.closed_form_above
            where = "without a speedup" if limit is None else f"above {limit:,} machines"
            raise ConfigError(
                f"{place}.methods",
                f"{method.name} has no closed form, which {study.origin.name} uses {where}; keep "
                f"to {' and '.join(study.closed_forms)}, or to instances that are built",
            )


def check_history(place: str, study: Study) -> None:
    """Check that a study has a history exactly if a method plans from one."""
    learners = [method.name for method in study.methods.values() if method.estimates]
    if not study.origin.entry.history:
        if learners:
            problem = f"{learners[0]} plans from past runs; give the study a family and history"
            raise ConfigError(f"{place}.methods", problem)
    elif study.dated or study.closed_forms or study.published:
        problem = "it does not go with release dates, closed forms or a printed table; remove it"
        raise ConfigError(f"{place}.history", problem)
    elif not learners:
        problem = "none of them plans from the history; add one with estimates, such as plan_plain"
        raise ConfigError(f"{place}.methods", problem)


def check_handled(place: str, study: Study) -> None:
    """Check that each method handles the study's instances.

    Users' tables are not read here, as that would slow every start.
    """
    origin = study.origin.entry
    for method in study.methods.values():
        bound = all_bounds().get(method.use)
        handles_dates = bound.traits.handles_dates if bound else traits_of(method).dates != "none"
        if study.dated and not origin.files and not handles_dates:
            problem = f"{method.use} cannot handle release dates; remove it"
            raise ConfigError(f"{place}.methods", problem)
        if bound and bound.traits.handles and origin.family:
            family = load_family(study.family)
            for cell in study.family_cells:
                try:
                    bound.check(family(np.random.default_rng(0), **cell))
                except InputError as error:
                    raise ConfigError(f"{place}, cell {cell_name(cell)}", str(error)) from None


def check_presentation(place: str, study: Study) -> None:
    """Check the keys that shape the table and the figure, and name the printed table."""
    entry, parameters = study.entry, [*study.cells[0], *study.entry.sweep]
    for name in parameters:
        if name in (*study.methods, "sample", "samples"):
            raise ConfigError(f"{place}.grid", f'"{name}" names a column already; rename it')
    for key in ("title", "caption") if entry.math else ():
        with_math(f"{place}.{key}", getattr(entry, key) or "")
    if study.published:
        if not study.published.is_file():
            tables = sorted(path.stem for path in PUBLISHED.glob("*.csv"))
            raise unknown(f"{place}.published", "table", study.published.stem, tables)
        if not set(keys := printed_header(study.published.stem)[:2]) <= set(parameters):
            raise ConfigError(f"{place}.grid", f"the printed table needs {' and '.join(keys)}")
    for method in entry.reading or []:
        if not study.published:
            raise ConfigError(f"{place}.reading", "it needs a printed table; add published")
        if method not in entry.methods:
            raise unknown(f"{place}.reading", "method of this study", method, entry.methods)
    for key, axis in {"x": entry.figure.x, "panels": entry.figure.panels}.items():
        if axis and axis not in parameters and (key, axis) != ("x", "step"):
            raise unknown(f"{place}.figure.{key}", "parameter", axis, parameters)
    if entry.layout == "matrix" and len(parameters) != 2:
        raise ConfigError(f"{place}.layout", "matrix needs a grid of two parameters; choose rows")
    if entry.guarantees and "delta" not in study.cells[0]:
        raise ConfigError(f"{place}.guarantees", "they need delta in the grid; add it there")
    if isinstance(entry.guarantees, str) and not study.guarantees(study.cells[0]):
        problem = f"{entry.guarantees} is no method of this study with a guarantee; choose true"
        raise ConfigError(f"{place}.guarantees", problem)
    if entry.replications and (study.published or study.closed_forms):
        problem = "it does not go with closed forms or a printed table; remove it"
        raise ConfigError(f"{place}.replications", problem)
