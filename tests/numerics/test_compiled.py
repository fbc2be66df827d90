import os
import subprocess
import sys

from tests.support import ROOT

HEAD = "from stochsched.numerics.compiled import compiled\n"


def test_the_cache_sees_an_edit_to_a_helper_or_constant_in_another_file(tmp_path):
    (tmp_path / "caller.py").write_text(
        f"{HEAD}from helper import N, f\n@compiled\ndef g():\n    return f() + N\nprint(g())"
    )

    def run(result, constant):
        helper = f"{HEAD}N = {constant}\n@compiled\ndef f():\n    return {result}\n"
        (tmp_path / "helper.py").write_text(helper)
        env = os.environ | {"PYTHONPATH": str(ROOT / "src")}
        return int(subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], env=env))

    assert [run(1, 10), run(2, 10), run(2, 20)] == [11, 12, 22]
