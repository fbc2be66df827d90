"""The table of states: a hash table with open addressing, from a state to what is known of it.

What is known is one number. If it is positive, it is a lower bound on the least cost from that
state on. Otherwise it is minus that least cost.
"""

import numpy as np

from stochsched.bounds.finite.problem import SET_BITS
from stochsched.numerics.compiled import inner, lean

# A key is never 0, since some job waits. So 0 marks an empty slot.
ENTRY = np.dtype([("key", "i8"), ("known", "f8")])
# 2^64 over the golden ratio, as a signed number. A product with it wraps around.
SCRAMBLE = -7046029254386353131


@inner
def scrambled(key: int) -> int:
    """Return a number whose low bits depend on all bits of the key."""
    mixed = key * SCRAMBLE
    return (mixed ^ mixed >> 32) * SCRAMBLE >> 32


@inner
def _slot(table: np.ndarray, key: int) -> int:
    """Return the slot that holds this key, or else the empty one where it belongs."""
    last = len(table) - 1  # the length is a power of 2
    slot = scrambled(key) & last
    while table[slot]["key"] != key and table[slot]["key"] != 0:
        slot = (slot + 1) & last
    return slot


@inner
def look_up(table: np.ndarray, loading: int, waiting: int) -> float:
    """Return what is known of a state, or 0 if nothing is."""
    return table[_slot(table, np.int64(loading) << SET_BITS | waiting)]["known"]


@inner
def store(table: np.ndarray, loading: int, waiting: int, known: float) -> int:
    """Store what is known of a state. Return 1 if the state is new, and else 0."""
    key = np.int64(loading) << SET_BITS | waiting
    entry = table[_slot(table, key)]
    is_new = entry["key"] == 0
    entry["key"], entry["known"] = key, known
    return int(is_new)


@lean
def copy_states(table: np.ndarray, larger: np.ndarray) -> None:
    """Enter all states of a table in an empty one."""
    for k in range(len(table)):
        if table[k]["key"]:
            entry = larger[_slot(larger, table[k]["key"])]
            entry["key"], entry["known"] = table[k]["key"], table[k]["known"]
