"""Seeds from names, so that no number depends on the order or the split of the work."""

import hashlib
import json
from collections.abc import Mapping

Cell = Mapping[str, int | float | str]


def cell_name(cell: Cell) -> str:
    return ",".join(f"{name}={value}" for name, value in cell.items())


def instance_name(cell: Cell, sample: int) -> str:
    return cell_name({**cell, "sample": sample})


def seed_for(root: int, family: str, cell: Cell, sample: int, purpose: str) -> int:
    name = json.dumps([root, family, sorted(cell.items()), sample, purpose])
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]) >> 1
