from hypothesis import given
from hypothesis import strategies as st

from stochsched.study.config.loading import load_config


@given(st.integers(1, 5), st.integers(1, 12), st.integers(1, 30))
def test_shards_hold_every_instance_once_and_in_order(cells, samples, size):
    entry = {"family": "instance4", "baseline": "lp", "methods": "greedy", "samples": samples}
    entry |= {"grid": {"machines": 2, "jobs": list(range(1, cells + 1))}, "shard_size": size}
    split = [
        [(cell["jobs"], sample) for cell, first, stop in shard for sample in range(first, stop)]
        for shard in load_config({"studies": {"s": entry}}).studies["s"].shards
    ]
    assert all(0 < len(shard) <= size for shard in split)
    everything = [(jobs, sample) for jobs in range(1, cells + 1) for sample in range(samples)]
    assert [instance for shard in split for instance in shard] == everything


def test_a_study_of_arrivals_is_dated_although_a_draw_may_have_no_dates():
    entry = {"family": "arrivals", "baseline": "lp", "methods": "assign", "guarantees": True}
    entry |= {"grid": {"machines": 2, "jobs": 1, "delta": 1}}
    study = load_config({"studies": {"s": entry}}).studies["s"]
    assert study.guarantees(study.cells[0]) == {"assign": 3}
