"""The methods of a study: bounds and policies, with every default filled in."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from stochsched.errors import InputError
from stochsched.plugins import is_plugin
from stochsched.policies.kinds.traits import Traits
from stochsched.policies.registry import built_in, load_policy
from stochsched.study.config.errors import ConfigError, explained, unknown
from stochsched.study.config.schema import MethodEntry
from stochsched.study.config.sheet import BOUNDS, RELAXATIONS, Method

# File and column names of the workflow's own.
RESERVED = ("baseline", "instances", "samples")
# These stand for the relaxation that a study names; the second only if it is solved anyway.
OF_STUDY, IF_THERE = "*", "?"
# One policy is compared with itself on other estimates, so these decide its colour and marker.
_LOOK_OF_ESTIMATES = {"plain": ("#CC6677", "s"), "pooled": ("#117733", "D")}


def define_methods(entries: dict[str, MethodEntry]) -> dict[str, Method]:
    """The built-in methods and those of the config. An LP without a step takes its study's."""
    cards = {name: Traits(label, look) for name, (label, look) in BOUNDS.items()}
    cards |= {name: policy.traits for name, policy in built_in().items()}
    every = {name: MethodEntry(use=name, label=card.label) for name, card in cards.items()}
    every |= entries
    for name, entry in entries.items():
        if name in cards or name in RESERVED:
            raise ConfigError(f"methods.{name}", "this name is built in; choose another")
        if entry.use not in cards and not is_plugin(entry.use):
            raise unknown(f"methods.{name}.use", "method", entry.use, [*cards, "file.py:name"])
        _check(f"methods.{name}", entry, every)
    own = [name for name, entry in entries.items() if is_plugin(entry.use)]
    methods = {}
    for name, entry in every.items():
        card, rounds = cards.get(entry.use, Traits()), entry.rounds
        if not rounds and _rounds(entry):
            rounds = OF_STUDY if card.needs_relaxation else IF_THERE
        look = own.index(name) if name in own else card.look or 0
        look = _LOOK_OF_ESTIMATES.get(str(entry.estimates), look)
        label = entry.label or name
        methods[name] = Method(
            name,
            entry.use,
            label,
            entry.step,
            rounds,
            entry.options,
            look,
            card.adapts,
            entry.estimates,
        )
    return methods


def traits_of(method: Method) -> Traits:
    """What a built-in policy declares. A bound or a user's policy declares nothing."""
    return built_in()[method.use].traits if method.use in built_in() else Traits()


def _check(place: str, entry: MethodEntry, every: dict[str, MethodEntry]) -> None:
    try:
        policy = None if entry.use in BOUNDS else load_policy(entry.use)
    except InputError as error:
        raise ConfigError(place, str(error)) from None
    if entry.step and entry.use != "lp":
        raise ConfigError(f"{place}.step", "only lp has a time step; remove it")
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
    options = policy.options if policy else []
    for option, value in entry.options.items():
        if option not in options:
            raise unknown(f"{place}.options", "parameter", option, options or ["none"])
        if policy and not is_plugin(entry.use):
            parameter = policy.parameters[option]
            if parameter.annotation is not parameter.empty:
                _check_option(f"{place}.options", option, value, parameter.annotation)


def check_relaxation(place: str, name: str, methods: Mapping[str, MethodEntry | Method]) -> None:
    relaxations = [name for name, m in methods.items() if m.use in RELAXATIONS]
    if name not in relaxations:
        raise unknown(place, "relaxation", name, relaxations)


def _rounds(entry: MethodEntry) -> bool:
    if entry.use in BOUNDS or entry.estimates:
        return False
    return "share" in load_policy(entry.use).parameters


def _check_option(place: str, option: str, value: object, kind: Any) -> None:
    try:
        TypeAdapter(kind).validate_python(value, strict=True)
    except ValidationError as error:
        if words := re.findall(r"'(\w+)'", error.errors()[0]["msg"]):
            raise unknown(f"{place}.{option}", option, str(value), words) from None
        raise explained(error, f"{place}.{option}") from None
