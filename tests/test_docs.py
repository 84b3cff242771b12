"""The README and the manual lead only to what exists."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
SOURCE_PATH = re.compile(
    r"`((?:labsys|instruments|calibrations|certificates|traceability|quality|portal|templates|static|tests|scripts|docs)"
    r"(?:/[\w.-]+)+)`"
)
# The page on adding a language names the folder that a German catalogue would have.
EXAMPLE_PATHS = {"labsys/locale/de/LC_MESSAGES"}


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    """The anchors of a page's headings, as GitHub makes them."""
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each relative link, as the file that it leads to and its anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"\w+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def broken_links(page):
    return [
        (file, anchor) for file, anchor in links(page) if not file.is_file() or (anchor and anchor not in anchors(file))
    ]


def test_every_relative_link_and_anchor_resolves():
    assert {page.name: broken for page in PAGES if (broken := broken_links(page))} == {}


def test_a_missing_file_or_anchor_is_found(tmp_path):
    page = tmp_path.resolve() / "page.md"
    page.write_text("# A gauge's run\n[a](#a-gauges-run) [b](page.md#gone) [c](gone.md)\n```\n# gone\n```\n")
    assert broken_links(page) == [(page, "gone"), (page.with_name("gone.md"), "")]


def test_the_index_lists_every_page_and_shows_every_picture():
    assert {*DOCS.rglob("*.md"), *DOCS.rglob("*.png")} - {file for file, _anchor in links(INDEX)} <= {INDEX}


def test_every_source_path_that_a_page_names_exists():
    named = {path for page in PAGES for path in SOURCE_PATH.findall(prose(page))}
    assert {path for path in named if not (ROOT / path).exists()} == EXAMPLE_PATHS
