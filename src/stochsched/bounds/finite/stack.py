"""The stack of the search: the states that are being searched, and their moves.

Recursion would not let the search pause, as it must for Ctrl-C and for more room.
"""

from typing import NamedTuple

import numpy as np

from stochsched.numerics.arrays import Ints

# The move that starts no job has this machine and this type of job.
WAITS = -1
# A frame has chosen this move until its moves are listed.
NEW = -1

FRAME = np.dtype(
    [
        ("loading", "i8"),
        ("waiting", "i8"),
        ("cutoff", "f8"),  # a cost from here on need not be known exactly
        ("floor", "f8"),  # a lower bound on the state's cost
        ("first", "i8"),  # its moves are first to last - 1
        ("last", "i8"),
        ("rest", "f8"),  # a lower bound on the moves that were left out
        ("chosen", "i8"),  # the move that is being searched, and in the end the best
        ("aim", "f8"),  # how far that move's bound is to be raised
        ("turn", "i8"),  # which of its two outcomes is searched next
    ]
)
MOVE = np.dtype(
    [
        ("machine", "i8"),
        ("job", "i8"),
        ("waiting", "i8"),  # the jobs that are left
        ("cost", "f8"),  # what is charged at once
        ("bound", "f8"),  # that, and what is known of the outcomes
    ]
)
# `known` is signed as in table.py. An outcome that cannot happen is known to cost 0.
OUTCOME = np.dtype([("loading", "i8"), ("chance", "f8"), ("known", "f8")])
WAITING = np.dtype([("job", "i8"), ("count", "i8")])


class Stack(NamedTuple):
    """The first depth[0] `frames`, their `moves`, and the two `outcomes` of each move.

    `waiting` lists the types of job that wait in the newest frame.
    """

    frames: np.ndarray
    moves: np.ndarray
    outcomes: np.ndarray
    waiting: np.ndarray
    depth: Ints


def new_stack(types: int, frames: int, moves: int) -> Stack:
    """Return an empty stack with this much room."""
    return Stack(
        frames=np.zeros(frames, FRAME),
        moves=np.zeros(moves, MOVE),
        outcomes=np.zeros((moves, 2), OUTCOME),
        waiting=np.zeros(types, WAITING),
        depth=np.zeros(1, np.int64),
    )
