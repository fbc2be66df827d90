"""`solve` gives the same answer on another processor, and whichever way its kernels run."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, first_then_full, needs

CASES = Path(__file__).with_name("solve_cases.py")


def answers(folder, *cases, emulator=(), **env):
    env = os.environ | {"PYTHONPATH": str(ROOT / "src")} | env
    output = folder / "answers.json"
    subprocess.run([*emulator, sys.executable, CASES, output, *cases], env=env, check=True)
    return dict(flat(json.loads(output.read_text())))


def flat(value, place=""):
    """Each number or text of an answer, after the keys that lead to it."""
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from flat(part, f"{place}.{key}")
    else:
        yield place, value


def differences(found, expected):
    """The places where two answers differ, if numbers by more than 1e-9."""
    assert found.keys() == expected.keys()
    return {
        place: (found[place], value)
        for place, value in expected.items()
        if found[place] != (pytest.approx(value, 1e-9, 1e-12) if type(value) is float else value)
    }


@pytest.mark.full
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the promise is for x86-64")
def test_a_processor_without_avx_or_fma_gives_the_same_values(tmp_path):
    emulator = [needs("qemu-x86_64"), "-cpu", "Nehalem"]
    # cbcbox chooses by /proc/cpuinfo, which the emulator leaves as it is.
    older = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "CBCBOX_BUILD": "generic"}
    older |= {"OPENBLAS_CORETYPE": "Nehalem", "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    here = answers(tmp_path)
    # This also compiles the kernels, which would take the emulator many minutes.
    assert not differences(answers(tmp_path, **older), here)
    assert not differences(answers(tmp_path, emulator=emulator, **older), here)


@pytest.mark.parametrize(
    "case", first_then_full("optimum", "gamma", "empirical", "dates_gamma", "history")
)
def test_interpreted_kernels_give_the_same_bits(tmp_path, case):
    assert answers(tmp_path, case, NUMBA_DISABLE_JIT="1") == answers(tmp_path, case)
