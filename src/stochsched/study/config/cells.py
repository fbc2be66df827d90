"""A cell is one choice of a family's parameters."""

from collections.abc import Mapping

Cell = Mapping[str, int | float | str]


def cell_name(cell: Cell) -> str:
    return ",".join(f"{name}={value}" for name, value in cell.items())


def instance_name(cell: Cell, sample: int) -> str:
    return cell_name({**cell, "sample": sample})
