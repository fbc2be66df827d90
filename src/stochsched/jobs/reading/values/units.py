"""All times of a table in one unit."""

import numpy as np

from stochsched.jobs.reading.durations import BARE, SECONDS, TWO_PARTS, unit_named
from stochsched.jobs.reading.notes import Notes, Remark
from stochsched.jobs.reading.roles.roles import Roles
from stochsched.jobs.reading.values.numbers import Numbers
from stochsched.jobs.reading.vocabulary import unit_of
from stochsched.numerics.arrays import Floats, Ints
from stochsched.units import NANOSECONDS
from stochsched.wording import some

_NAMES = {size: unit for unit, size in NANOSECONDS.items()}


def declared_units(roles: Roles, columns: list[int]) -> list[str | None]:
    """Return each column's unit: by the row below the header, by the tool, or by the header."""
    header, by_tool = roles.header, roles.tool.units if roles.tool else {}
    found = [unit_of(header.names[column]) for column in columns]
    # A machine may be called node_h. A letter is a unit only if every machine ends in one.
    machines = set(roles.machines.values())
    of_machines = [
        unit for column, (unit, _) in zip(columns, found, strict=True) if column in machines
    ]
    suffixed = all(of_machines)
    row = header.units[1] if header.units else []
    units = []
    for column, (unit, certain) in zip(columns, found, strict=True):
        name = header.names[column]
        letter = not name[-2:].strip(")]").isalpha() or len(name) == 1 or name[-1].isupper()
        if column in machines and not certain and letter and not (suffixed and len(name) > 1):
            unit = None
        below = unit_named(row[column]) if column < len(row) else None
        units.append(below or by_tool.get(name.casefold(), unit))
    return units


def to_one_unit(
    values: Floats,
    given: Ints,
    numbers: Numbers,
    roles: Roles,
    columns: list[int],
    of_rows: Floats | None,
) -> tuple[str | None, Notes]:
    """Convert these first columns in place, and return the unit. `of_rows` has each row's, or 0."""
    units = declared_units(roles, columns)
    notes: Notes = []
    sizes = np.array([NANOSECONDS.get(unit or "", 0) for unit in units], float)
    named = set(sizes[sizes > 0].tolist())
    if len(named) == 1 and not sizes.all():
        bare = [name for name, size in zip(numbers.columns, sizes, strict=False) if not size]
        sizes[:] = max(named)
        unit = _NAMES[int(sizes[0])]
        notes.append(Remark(f"{some(bare, 5)} without a unit: taken in {unit} too."))
    size = (
        sizes[None] if of_rows is None else np.where(of_rows[:, None] > 0, of_rows[:, None], sizes)
    )
    found = set(np.unique(size).tolist()) - {0}
    target = min(found) if found and not (roles.tool and roles.tool.units) else NANOSECONDS["s"]
    if not given.any() and (not found or (found == {target} and size.all())):
        return _NAMES[int(target)] if found else None, notes
    unknown = (given == BARE) & (size == 0) & (values != 0) & np.isfinite(values)
    problem = "{} has no unit, but other times have one; give it one, or name one in the header."
    numbers.refuse(unknown, values, 0, problem)
    # In "1:30" the last field is minutes under a header in hours, and else seconds.
    last = np.where(size == NANOSECONDS["h"], NANOSECONDS["min"], NANOSECONDS["s"])
    own = np.where(given == SECONDS, NANOSECONDS["s"], np.where(given == BARE, size, last))
    converted = np.isfinite(values) & (own != target)
    values[converted] = values[converted] * own[converted] / target
    if (given == TWO_PARTS).any() and not roles.tool:
        if not found and not (given == SECONDS).any():
            note = "1:30 counts as 90, which is minutes or seconds; (h:mm) in the header tells."
            return None, [*notes, Remark(note)]
        notes.append(Remark(f"1:30 counts as 90 {'min' if (last > 10**9).any() else 's'}."))
    if len(found) > 1:
        names = " and ".join(_NAMES[int(k)] for k in sorted(found))
        notes.append(Remark(f"Times in {names} are converted."))
    return _NAMES[int(target)], notes
