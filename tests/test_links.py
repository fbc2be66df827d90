"""Every link in the docs, and every page that the code names, leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    """Return the anchor that GitHub gives each heading."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    links = re.findall(r'(?:\]\(|<img src=")([^)"\s]+)', prose(page))
    return [link for link in links if not re.match(r"\w+:", link)]


def exists(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_relative_link_and_its_anchor_exist(page):
    assert [link for link in relative_links(page) if not exists(link, page)] == []


def test_every_page_that_the_code_or_the_config_names_exists():
    named = {
        (str(file.relative_to(ROOT)), link)
        for folder in ("src/stochsched", "config")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in (".py", ".yaml", ".md")
        for link in re.findall(r"\bdocs/[\w/.#-]*\w", file.read_text())
    }
    assert named
    assert [(file, link) for file, link in named if not exists(link, ROOT / "README.md")] == []
