"""The wheel, installed in a new environment that borrows only the dependencies from this one."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass
from pathlib import Path

from tests.support import ROOT


@dataclass
class Installation:
    home: Path

    def create(self):
        build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", self.home.parent]
        subprocess.run(build, cwd=ROOT, check=True)
        venv.create(self.home)
        pip = [sys.executable, "-m", "pip", "--python", self.home / "bin/python", "install"]
        wheels = self.home.parent.glob("*.whl")
        subprocess.run([*pip, "--quiet", "--no-deps", "--no-index", *wheels], check=True)
        (self.site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    @property
    def site(self):
        return Path(sysconfig.get_path("purelib", vars={"base": self.home}))

    def borrow_compiled_code(self):
        """What numba has compiled in the checkout so far holds for the same source anywhere."""
        for path in (ROOT / "src").rglob("*.nbc"):
            copy = self.site / path.relative_to(ROOT / "src")
            if copy.parent.is_dir():
                shutil.copy(path, copy)

    def shell(self, folder, command):
        env = os.environ | {"PATH": f"{self.home / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        env.pop("PYTHONPATH", None)
        done = subprocess.run(
            ["bash", "-ec", command], cwd=folder, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr
