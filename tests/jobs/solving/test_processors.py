"""`solve` gives the same answer on another processor, and whichever way its kernels run."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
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


def oldest_emulator():
    """Nehalem has neither AVX nor FMA, but OPENBLAS_CORETYPE may hold the BLAS to a later one."""
    for model in ("Nehalem", "Haswell"):
        emulator = [needs("qemu-x86_64"), "-cpu", model]
        trial = [*emulator, sys.executable, "-c", "import numpy"]
        if subprocess.run(trial, capture_output=True, check=False).returncode == 0:
            return emulator
    pytest.skip("OPENBLAS_CORETYPE asks for instructions that the emulator lacks")


@pytest.mark.full
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the promise is for x86-64")
def test_an_older_processor_gives_the_same_values(tmp_path):
    emulator = oldest_emulator()
    # cbcbox chooses by /proc/cpuinfo, which the emulator leaves as it is.
    older = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "CBCBOX_BUILD": "generic"}
    older["NUMBA_CACHE_DIR"] = str(tmp_path / "kernels")
    wider = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    older["NPY_DISABLE_CPU_FEATURES"] = " ".join(wider)
    older["GLIBC_TUNABLES"] = "glibc.cpu.hwcaps=-AVX,-AVX2,-FMA"
    here = answers(tmp_path)
    # This also compiles the kernels, which would take the emulator many minutes.
    assert not differences(answers(tmp_path, **older), here)
    assert not differences(answers(tmp_path, emulator=emulator, **older), here)


@pytest.mark.parametrize(
    "case", first_then_full("optimum", "gamma", "empirical", "dates_gamma", "history")
)
def test_interpreted_kernels_give_the_same_bits(tmp_path, case):
    assert answers(tmp_path, case, NUMBA_DISABLE_JIT="1") == answers(tmp_path, case)
