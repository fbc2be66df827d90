"""The pages for researchers run as written, and show what they print. `make docs` rewrites it."""

import os
import re
import shutil

import pytest

from tests.support import ROOT

PAGES = ["README.md", "docs/research/tutorial.md", "docs/research/gym.md"]
BLOCKS = re.compile(r"```python\n(?P<code>(?:(?!```).)*)```(\s+```text\n(?P<shown>.*?)```)?", re.S)


@pytest.mark.parametrize("name", PAGES)
def test_each_block_prints_what_the_page_shows(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    page, names = ROOT / name, {}

    def with_its_output(block):
        exec(block["code"], names)
        printed = "".join(f"{line.rstrip()}\n" for line in capsys.readouterr().out.splitlines())
        return f"```python\n{block['code']}```" + (f"\n\n```text\n{printed}```" if printed else "")

    actual, blocks = BLOCKS.subn(with_its_output, page.read_text())
    assert blocks
    if os.getenv("REFRESH_DOCS"):
        page.write_text(actual)
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, page.parent)
    assert actual == page.read_text(), f"{name} is stale; run make docs"
    assert not re.search(
        r"stochsched\.(?!gym)", "".join(b["code"] for b in BLOCKS.finditer(actual))
    )
