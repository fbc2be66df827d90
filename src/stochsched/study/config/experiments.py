"""Checks of a study's `sweep` and `compare`."""

from math import isfinite

from stochsched.policies.registry import load_policy
from stochsched.study.config.definition import Study
from stochsched.study.config.errors import ConfigError, unknown
from stochsched.study.config.methods import check_option

# The columns of a comparison, which follow the parameters.
_COLUMNS = ("policy", "other", "ratio", "low", "high")


def check_experiment(place: str, study: Study) -> None:
    """Check that each swept option reaches a policy, and that each compared method is scored."""
    entry = study.entry
    if entry.sweep and (entry.search or study.published or study.closed_forms):
        problem = "it does not go with a search, a printed table or closed forms; remove it"
        raise ConfigError(f"{place}.sweep", problem)
    for option, values in entry.sweep.items():
        _check_swept(f"{place}.sweep", study, option, values)
    for pair in entry.compare:
        for name in pair:
            if name not in study.methods:
                raise unknown(f"{place}.compare", "method of this study", name, study.methods)
        if pair[0] == pair[1]:
            raise ConfigError(f"{place}.compare", f"{pair[0]} stands beside itself; name another")
    if entry.compare and (both := {*study.cells[0], *entry.sweep} & set(_COLUMNS)):
        problem = f'the parameter "{min(both)}" names a column of the comparison; rename it'
        raise ConfigError(f"{place}.compare", problem)


def _check_swept(place: str, study: Study, option: str, values: list[object]) -> None:
    uses = [method.use for method in study.methods.values() if not method.is_bound]
    options = {use: load_policy(use).options for use in uses}
    if not any(option in own for own in options.values()):
        known = dict.fromkeys(name for own in options.values() for name in own)
        raise unknown(place, "option of this study's policies", option, known or ["none"])
    place = f"{place}.{option}"
    if option in study.cells[0]:
        raise ConfigError(place, "the cells have a parameter of this name; rename the option")
    if not values:
        raise ConfigError(place, "the list is empty; give at least one value")
    for value in values:
        if not (isinstance(value, int | str) or (isinstance(value, float) and isfinite(value))):
            raise ConfigError(
                place, f"{value!r} cannot be used; it should be a finite number or a word"
            )
        if values.count(value) > 1:
            raise ConfigError(place, f"{value!r} is listed twice; remove one")
        for use in (use for use, own in options.items() if option in own):
            check_option(place.removesuffix(f".{option}"), use, option, value)
