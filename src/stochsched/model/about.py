"""What an instance knows of its origin. None of it changes an expected cost."""

from typing import NamedTuple


class About(NamedTuple):
    """The names, the unit and the notes of an instance, and its part of a simulation's seed.

    Attributes:
        jobs, machines: Their names, or nothing if they are just numbered.
        unit: The unit of time, if it is known.
        assumed: Sentences on how it was read, and on what its file left open.
        salt: A simulation's seed is combined with this by exclusive or. So each generated instance
            meets draws of its own, which are those of a study.
    """

    jobs: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()
    unit: str | None = None
    assumed: tuple[str, ...] = ()
    salt: int = 0
