"""What a bound declares about itself. `solve`, the config and the report know it only by this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec

from stochsched.bounds.bound import Bound
from stochsched.decorated import Decorated
from stochsched.errors import InputError
from stochsched.model.instance import Instance

Arguments = ParamSpec("Arguments")


@dataclass(frozen=True)
class BoundTraits:
    """How a bound is shown, what it gives, which instances it handles, and when it is run."""

    # Its name in a study's tables, such as "LP", and after "the" in a message: "LP bound".
    label: str
    title: str
    # The text after "from" in the output of `solve`, and that for a value with an `error`.
    # By default it is "the" and the title.
    origin: str = ""
    inexact_origin: str = ""
    # Its colour and marker in figures. Bounds are listed and run by their sort order.
    plot_style: tuple[str, str] = ("#AAAAAA", "3")
    sort_order: int = 100

    # Whether its result has a `share`, and with release dates `starts`, for a policy to round.
    gives_shares: bool = False
    gives_starts: bool = False
    # Whether it is the optimum itself, which no other bound can pass.
    exact: bool = False
    # Whether it is a user's, which nothing proves.
    own: bool = False
    # For a statistical bound: the certain bound that it tightens. `solve` suggests it where that
    # one leaves a wide gap.
    tightens: str | None = None

    # The instances that it handles, what it `needs` of others, and what to choose `instead`.
    handles_dates: bool = True
    handles: Callable[[Instance], bool] | None = None
    needs: str = "other times"
    instead: str = "another bound"

    # Where `solve` runs it unasked, given the bounds found before it, if it is affordable.
    runs_by_default: Callable[[Instance, Sequence[Bound]], bool] = lambda instance, found: False
    affordable: Callable[[Instance], bool] = lambda instance: True
    # It then gets the arguments of its `effort`. If it gives up under those, the output shows its
    # error, or else says what it `exceeds`.
    effort: Callable[[Instance], Mapping[str, float]] = lambda instance: {}
    exceeds: Callable[[Instance], str] | None = None


class BoundMethod(Decorated, Generic[Arguments]):
    """A function that computes a bound, with its traits. Calling it calls the function.

    The function takes an instance, and asks for settings by the names of its other parameters:
    `step` is a time step or "auto", `solver` names an LP solver, `draws` makes it statistical, and
    `progress` is told how far it is.
    """

    given: tuple[str, ...] = ("draws", "progress")

    def __init__(self, function: Callable[Arguments, Bound], traits: BoundTraits) -> None:
        super().__init__(function)
        self.traits = traits

    def __call__(self, *arguments: Arguments.args, **options: Arguments.kwargs) -> Bound:
        instance: Any = arguments[0] if arguments else options["instance"]
        self.check(instance)
        return super().__call__(*arguments, **options)

    @property
    def settings(self) -> list[str]:
        """The names of the settings that it asks for."""
        return list(self.parameters)

    @property
    def statistical(self) -> bool:
        """Whether it rests on random draws, and so holds only with some confidence."""
        return "draws" in self.settings

    @property
    def is_relaxation(self) -> bool:
        """Whether a study's policies may round it: it gives shares, and needs no draws."""
        return self.traits.gives_shares and not self.statistical

    def check(self, instance: Instance) -> None:
        """Raise an InputError unless it handles the instance."""
        traits = self.traits
        if not traits.handles_dates:
            instance.refuse_dates(f"the {traits.title}", f"choose {traits.instead}")
        if traits.handles and not traits.handles(instance):
            raise InputError(f"the {traits.title} needs {traits.needs}; choose {traits.instead}.")

    def compute(self, instance: Instance, **settings: Any) -> Bound:
        """Compute the bound, with those of the settings that its function asks for."""
        self.check(instance)
        wanted = {name: value for name, value in settings.items() if name in self.settings}
        return self.function(instance, **wanted | self.preset)


def declares(traits: BoundTraits) -> Callable[[Callable[Arguments, Bound]], BoundMethod[Arguments]]:
    """Make a bound of the function below, which must be named like its file in this package."""
    return lambda function: BoundMethod(function, traits)
