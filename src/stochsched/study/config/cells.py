"""Names of cells and instances. A cell is one choice of a family's parameters."""

from collections.abc import Mapping

Cell = Mapping[str, int | float | str]


def cell_name(cell: Mapping[str, object]) -> str:
    """Name a cell, as in machines=4,jobs=9."""
    return ",".join(f"{name}={value}" for name, value in cell.items())


def instance_name(cell: Cell, sample: int) -> str:
    """Name one instance of a cell, as in machines=4,jobs=9,sample=0."""
    return cell_name({**cell, "sample": sample})
