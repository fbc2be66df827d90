"""Seeds from names, so that no number depends on the order or the split of the work."""

import hashlib
import json

from stochsched.study.config.cells import Cell


def seed_for(root: int, family: str, cell: Cell, sample: int, purpose: str) -> int:
    """Derive a 63-bit seed from the root seed, an instance's name, and what it is for."""
    name = json.dumps([root, family, sorted(cell.items()), sample, purpose])
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]) >> 1
