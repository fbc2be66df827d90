"""What a built-in policy declares about itself. Nothing else knows it by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from stochsched.model.instance import Instance


def always(instance: Instance) -> bool:
    """Return True: the trait holds on every instance."""
    return True


def never(instance: Instance) -> bool:
    """Return False: the trait holds on no instance."""
    return False


def with_dates(instance: Instance) -> bool:
    """Return whether the instance has release dates."""
    return instance.dated


def without_dates(instance: Instance) -> bool:
    """Return whether the instance has no release dates."""
    return not instance.dated


def no_options(instance: Instance) -> Mapping[str, int]:
    """Return no options, whatever the instance."""
    return {}


@dataclass(frozen=True)
class Traits:
    """What a policy can do, where `solve` runs it, how it is shown, and what is proven of it."""

    # How it is shown: a colour and a marker, and its place in lists, lowest first.
    label: str = ""
    plot_style: tuple[str, str] | None = None
    sort_order: int = 100
    # Whether a config's own method may have its name, as released configs were free to use that.
    yields_name: bool = False

    # The release dates that it handles, and what to choose for others.
    dates: Literal["none", "by_job", "by_machine"] = "by_machine"
    instead: str = "another policy"
    knows_dates_ahead: bool = False

    # Where `solve` runs it unasked, if it is affordable, with the options of its effort.
    runs_by_default: Callable[[Instance], bool] = never
    affordable: Callable[[Instance], bool] = always
    effort: Callable[[Instance], Mapping[str, int]] = no_options
    # If given, `solve` starts it from any cheaper fixed plan instead: of these, or of all it runs.
    or_cheaper: tuple[str, ...] = ()

    # Whether its decisions follow what happens, or are drawn at random.
    adapts: bool = False
    randomised: bool = False
    # Whether it only mends its first plan as times turn out, and so gains nothing on fixed ones.
    needs_variation: bool = False
    # Whether a study solves a relaxation for its sake alone.
    needs_relaxation: bool = True
    simulated_in_paper: bool = False

    # What is proven: its ratio to the optimum at a given Δ, and a policy that never costs less.
    guarantee: Callable[[float], float] | None = None
    dated_guarantee: Callable[[float], float] | None = None
    improves_on: str | None = None
