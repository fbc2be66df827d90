"""A function under one of our decorators: its name, its variants, and its faults."""

import copy
import inspect
import sys
from collections.abc import Callable, Mapping
from functools import cached_property, partial, reduce, update_wrapper
from numbers import Number
from typing import Any, Self

from stochsched.errors import InputError, PolicyError, StochschedError
from stochsched.locations import LIBRARY
from stochsched.plugins import raised


class Decorated:
    """A function that a policy or a bound is made of. Calling it still calls the function.

    `preset` holds the options of a variant.
    """

    # How many arguments the library passes by position, which it fills in by name, and what it
    # raises for a fault of the function.
    arity = 1
    given: tuple[str, ...] = ()
    fault: type[StochschedError] = PolicyError

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(
            self, function, updated=() if isinstance(function, Decorated) else ["__dict__"]
        )
        self.function = function
        self.preset: dict[str, Any] = {}
        self.name = self.__name__ = name_of(function)
        self._plain = self

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if not arguments and options and options.keys() <= set(self.options):
            raise InputError(f"for a variant of {self.name}, call its method with_options.")
        return self.function(*arguments, **self.preset | options)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Pickle it by name where it has one, as a function is, so that it can go to a pool."""
        name = getattr(self, "__qualname__", "")
        module = sys.modules.get(self.__module__)
        if reduce(lambda found, part: getattr(found, part, None), name.split("."), module) is self:
            return name
        if self.preset:
            return partial(self._plain.with_options, **self.preset), ()
        state = {key: value for key, value in vars(self).items() if "parameters" not in key}
        return object.__new__, (type(self),), state

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    @cached_property
    def _own_parameters(self) -> dict[str, inspect.Parameter]:
        """The function's parameters after those that are passed by position."""
        return dict(list(inspect.signature(self.function).parameters.items())[self.arity :])

    @property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        """The parameters that it takes by name."""
        return self._own_parameters

    @property
    def options(self) -> list[str]:
        """The names of the parameters that a user may set."""
        return [name for name in self.parameters if name not in self.given]

    def with_options(self, **options: Any) -> Self:
        """Return a variant, under a name that shows its options, such as `rule(theta=2)`.

        Args:
            **options: Values for the function's further parameters, by name. They replace those of
                an earlier call.
        """
        takes_any = any(each.kind is each.VAR_KEYWORD for each in self.parameters.values())
        for option in options:
            if option in self.given or not (takes_any or option in self.parameters):
                choices = f"choose from {', '.join(self.options)}" if self.options else "remove it"
                raise InputError(f'{self._plain.name} has no option "{option}"; {choices}.')
        if not options:
            return self
        if source_of(self.function).startswith(str(LIBRARY)):
            self._check_values(options)
        variant = copy.copy(self)
        variant.preset = self.preset | options
        variant.name = variant.__name__ = _with_arguments(self._plain.name, (), variant.preset)
        return variant

    def _check_values(self, options: Mapping[str, Any]) -> None:
        """Raise an InputError unless each option of a built-in function fits its annotation."""
        from pydantic import TypeAdapter, ValidationError

        for option, value in options.items():
            plain = value.item() if hasattr(value, "dtype") and not value.ndim else value
            try:
                TypeAdapter(self.parameters[option].annotation).validate_python(plain, strict=True)
            except ValidationError as error:
                cure = error.errors()[0]["msg"].replace("Input should", "it should")
                raise InputError(f"{self.name}: {option} is {value!r:.60}; {cure}.") from None

    def ask(self, *arguments: Any, **options: Any) -> Any:
        """Call the function, and turn whatever it raises into an error of ours with the line."""
        try:
            return self.function(*arguments, **options)
        except StochschedError:
            raise
        except (Exception, SystemExit) as error:
            raise self.fault(raised(error, source_of(self.function))) from error


def unwrapped(given: object) -> object:
    """Return a `functools.partial` of a decorated function as its variant, and all else as is."""
    if isinstance(given, partial) and isinstance(given.func, Decorated) and not given.args:
        return given.func.with_options(**given.keywords)
    return given


def name_of(function: Callable[..., Any]) -> str:
    """Name a function, a partial with what it fixes, or a callable object by its class."""
    if isinstance(function, partial):
        return _with_arguments(name_of(function.func), function.args, function.keywords)
    return getattr(function, "__name__", type(function).__name__)


def source_of(function: Callable[..., Any]) -> str:
    """Return the file in which a function, a partial or a callable object is written."""
    while inner := getattr(function, "func", None) or getattr(function, "__wrapped__", None):
        function = inner
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    return code.co_filename if code else ""


def distinct_names(usual: list[str], functions: list[Decorated]) -> list[str]:
    """Return the functions' `usual` names, changed so that no two are the same.

    Closures of one factory show the values in which they differ. Other namesakes get a number.
    """
    enclosed = [
        (name, _enclosed(each.function)) for name, each in zip(usual, functions, strict=True)
    ]
    names = []
    for name, own in enclosed:
        others = [values for other, values in enclosed if other == name]
        differing = {k: v for k, v in own.items() if any(o.get(k, v) != v for o in others)}
        names.append(_with_arguments(name, (), differing))
    for k, name in enumerate(names):
        number = 1
        while names[k] in names[:k]:
            number += 1
            names[k] = f"{name} #{number}"
    return names


def _enclosed(function: Callable[..., Any]) -> dict[str, object]:
    """Return the numbers and words that a closure holds, by name."""
    if not getattr(function, "__closure__", None):
        return {}
    values = inspect.getclosurevars(function).nonlocals
    return {name: value for name, value in values.items() if isinstance(value, Number | str)}


def _with_arguments(name: str, values: tuple[Any, ...], options: Mapping[str, Any]) -> str:
    words = [*map(_shown, values), *(f"{key}={_shown(value)}" for key, value in options.items())]
    return f"{name}({', '.join(words)})" if words else name


def _shown(value: object) -> str:
    """Show a value on one short line, and without an address that differs from run to run."""
    text = name_of(value) if callable(value) else " ".join(str(value).split())
    return type(value).__name__ if len(text) > 40 or " at 0x" in text else text
