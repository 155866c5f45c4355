"""The manual's links lead somewhere, and the README lists every page."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "docker" / "README.md", ROOT / "meshes" / "README.md", *MANUAL]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """Each link within the project, as the file that it names and the anchor in that file."""
    targets = (it.partition("#") for it in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in it)
    return [((page.parent / file).resolve() if file else page, anchor) for file, _, anchor in targets]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{file.relative_to(ROOT)}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(MANUAL) - {file for file, _ in links(ROOT / "README.md")} == set()


def test_every_page_that_the_source_names_exists():
    sources = (it for it in (ROOT / "cmopt").rglob("*") if it.suffix in (".py", ".toml", ".js", ".html"))
    named = {name for it in sources for name in re.findall(r"docs/[\w/-]+\.md", it.read_text("utf-8"))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
