"""The methods of a study: bounds and policies, with every default filled in."""

from stochsched.catalogue import BOUNDS, LIST_ORDERS, POLICIES, RELAXATIONS, ROUNDING
from stochsched.errors import InputError
from stochsched.plugins import is_plugin
from stochsched.policies.registry import load_policy
from stochsched.study.config_errors import ConfigError, unknown
from stochsched.study.schema import MethodEntry
from stochsched.study.sheet import Method

BUILT_IN = BOUNDS | POLICIES
# File and column names of the workflow's own.
RESERVED = ("baseline", "instances", "samples")


def define_methods(entries: dict[str, MethodEntry]) -> dict[str, Method]:
    """The built-in methods and those of the config. An LP without a step takes its study's."""
    for name in entries:
        if name in BUILT_IN or name in RESERVED:
            raise ConfigError(f"methods.{name}", "this name is built in; choose another")
    every = {name: MethodEntry(use=name, label=label) for name, label in BUILT_IN.items()} | entries
    for name, entry in entries.items():
        _check(f"methods.{name}", entry, every)
    own = [name for name, entry in entries.items() if is_plugin(entry.use)]
    return {
        name: Method(
            name,
            entry.use,
            entry.label or name,
            entry.step,
            entry.rounds or ("lp" if _rounds(entry) else None),
            entry.options,
            own.index(name) if name in own else 0,
        )
        for name, entry in every.items()
    }


def _check(place: str, entry: MethodEntry, every: dict[str, MethodEntry]) -> None:
    if is_plugin(entry.use):
        _check_plugin(place, entry)
    elif entry.use not in BUILT_IN:
        raise unknown(f"{place}.use", "method", entry.use, [*BUILT_IN, "file.py:name"])
    if entry.step and entry.use != "lp":
        raise ConfigError(f"{place}.step", "only lp has a time step; remove it")
    if entry.rounds:
        if not _rounds(entry):
            raise ConfigError(f"{place}.rounds", f"{entry.use} rounds no relaxation; remove it")
        relaxations = [name for name, other in every.items() if other.use in RELAXATIONS]
        if entry.rounds not in relaxations:
            raise unknown(f"{place}.rounds", "relaxation", entry.rounds, relaxations)
    if entry.use in BUILT_IN:
        _check_options(f"{place}.options", entry)


def _rounds(entry: MethodEntry) -> bool:
    if is_plugin(entry.use):
        return "share" in load_policy(entry.use).parameters
    return entry.use in ROUNDING


def _check_plugin(place: str, entry: MethodEntry) -> None:
    try:
        policy = load_policy(entry.use)
    except InputError as error:
        raise ConfigError(place, str(error)) from None
    for option in entry.options:
        if option not in policy.options:
            raise unknown(f"{place}.options", "parameter", option, policy.options or ["none"])


def _check_options(place: str, entry: MethodEntry) -> None:
    for option, value in entry.options.items():
        if (entry.use, option) == ("local_search", "anneal"):
            if type(value) is not int or value < 0:
                raise ConfigError(f"{place}.anneal", "it should be a whole number of trials")
            continue
        if (entry.use, option) != ("list_scheduling", "order"):
            raise ConfigError(place, f'{entry.use} has no option "{option}"; remove it')
        indices = isinstance(value, list) and all(isinstance(job, int) for job in value)
        if not indices and value not in LIST_ORDERS:
            raise unknown(f"{place}.order", "order", str(value), LIST_ORDERS)
