"""The methods of a study: bounds and policies, with every default filled in."""

import re
from collections.abc import Mapping

from pydantic import TypeAdapter, ValidationError

from stochsched.bounds.registry import all_bounds, as_bound, is_bound
from stochsched.errors import InputError
from stochsched.plugins import is_plugin
from stochsched.policies.kinds.traits import Traits
from stochsched.policies.registry import built_in, load_policy
from stochsched.study.config.errors import ConfigError, explained, unknown, with_math
from stochsched.study.config.info import Method
from stochsched.study.config.schema import MethodEntry

# File and column names of the workflow's own.
RESERVED = ("baseline", "instances", "samples")
# These stand for the relaxation that a study names; the second only if it is solved anyway.
OF_STUDY, IF_THERE = "*", "?"
# One policy is compared with itself on other estimates, so these decide its colour and marker.
_STYLE_OF_ESTIMATES = {"plain": ("#CC6677", "s"), "pooled": ("#117733", "D")}


def define_methods(entries: dict[str, MethodEntry]) -> dict[str, Method]:
    """Check the config's own methods, and return them with the built-in ones, by name.

    A method's `step` and `rounds` may still wait for the study that uses it.
    """
    labels = {name: bound.traits.label for name, bound in all_bounds().items()}
    labels |= {name: policy.traits.label for name, policy in built_in().items()}
    every = {name: MethodEntry(use=name, label=label) for name, label in labels.items()} | entries
    for name, entry in entries.items():
        yields = name in built_in() and built_in()[name].traits.yields_name
        if (name in labels and not yields) or name in RESERVED:
            raise ConfigError(f"methods.{name}", "this name is built in; choose another")
        if entry.use not in labels and not is_plugin(entry.use):
            raise unknown(f"methods.{name}.use", "method", entry.use, [*labels, "file.py:name"])
        _check(f"methods.{name}", entry, every)
    own = [name for name, entry in entries.items() if is_plugin(entry.use)]
    return {name: _method(name, entry, own) for name, entry in every.items()}


def traits_of(method: Method | MethodEntry) -> Traits:
    """Return what a built-in policy declares, and the defaults for any other method."""
    return built_in()[method.use].traits if method.use in built_in() else Traits()


def takes(method: Method | MethodEntry, setting: str) -> bool:
    """Whether a method is a bound that asks for this setting: step, solver or draws."""
    return method.use in all_bounds() and setting in all_bounds()[method.use].parameters


def _method(name: str, entry: MethodEntry, own: list[str]) -> Method:
    """Fill in an entry's defaults. `own` names the user's methods, which get spare looks."""
    label = entry.label or name
    if entry.math:
        label = with_math(f"methods.{name}.label", label)
    if is_bound(entry.use):
        bound = as_bound(entry.use)
        return Method(
            name,
            entry.use,
            f"{label} (own bound)" if bound.traits.own else label,
            step=entry.step,
            options=entry.options,
            plot_style=own.index(name) if name in own else bound.traits.plot_style,
            is_bound=True,
            is_optimum=bound.traits.exact,
        )
    traits, rounds = traits_of(entry), entry.rounds
    if not rounds and _rounds(entry):
        rounds = OF_STUDY if traits.needs_relaxation else IF_THERE
    style = own.index(name) if name in own else traits.plot_style or 0
    return Method(
        name,
        entry.use,
        label,
        rounds=rounds,
        options=entry.options,
        plot_style=_STYLE_OF_ESTIMATES.get(str(entry.estimates), style),
        adapts=traits.adapts,
        estimates=entry.estimates,
    )


def _check(place: str, entry: MethodEntry, every: dict[str, MethodEntry]) -> None:
    try:
        policy = None if is_bound(entry.use) else load_policy(entry.use)
    except InputError as error:
        raise ConfigError(place, str(error)) from None
    if entry.step and not takes(entry, "step"):
        stepped = [name for name, bound in all_bounds().items() if "step" in bound.parameters]
        raise ConfigError(
            f"{place}.step", f"only {' or '.join(stepped)} has a time step; remove it"
        )
    if entry.estimates and (policy is None or policy.traits.adapts or policy.traits.randomised):
        raise ConfigError(f"{place}.estimates", f"{entry.use} makes no fixed plan; remove it")
    if entry.estimates and entry.rounds:
        raise ConfigError(
            f"{place}.rounds", "a relaxation would give the true means away; remove it"
        )
    if entry.rounds:
        if not _rounds(entry):
            raise ConfigError(f"{place}.rounds", f"{entry.use} rounds no relaxation; remove it")
        check_relaxation(f"{place}.rounds", entry.rounds, every)
    options = (policy or as_bound(entry.use)).options if policy or is_plugin(entry.use) else []
    for option, value in entry.options.items():
        if option not in options:
            raise unknown(f"{place}.options", "parameter", option, options or ["none"])
        check_option(f"{place}.options", entry.use, option, value)


def check_relaxation(place: str, name: str, methods: Mapping[str, MethodEntry | Method]) -> None:
    """Check that `name` is a bound, or a variant of one, that a policy can round."""
    uses = [use for use, bound in all_bounds().items() if bound.is_relaxation]
    relaxations = [other for other, method in methods.items() if method.use in uses]
    if name not in relaxations:
        raise unknown(place, "relaxation", name, relaxations)


def _rounds(entry: MethodEntry) -> bool:
    """Whether an entry is a policy that takes a relaxation's shares."""
    if is_bound(entry.use) or entry.estimates:
        return False
    return "share" in load_policy(entry.use).parameters


def check_option(place: str, use: str, option: str, value: object) -> None:
    """Check the value of a built-in policy's option by its annotation."""
    if use not in built_in():
        return
    kind = built_in()[use].parameters[option].annotation
    try:
        TypeAdapter(kind).validate_python(value, strict=True)
    except ValidationError as error:
        if words := re.findall(r"'(\w+)'", error.errors()[0]["msg"]):
            raise unknown(f"{place}.{option}", option, str(value), words) from None
        raise explained(error, f"{place}.{option}") from None
