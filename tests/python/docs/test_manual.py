"""The manual's links and paths lead somewhere, and what it copies from the code is current."""

import re

import pytest

import egocluster
from egocluster.lifecycle import STATUSES
from scripts.lineage import overview_pages
from scripts.reference import GENERATED
from support.project import ROOT

MANUAL = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links_and_make_targets_exist(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}
    targets = set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
    assert set(re.findall(r"(?:`|^)make ([a-z-]+)", text, re.MULTILINE)) <= targets


def test_the_paths_that_the_manual_names_exist():
    """The changelog is left out, as it names files that were removed."""
    text = "".join(page.read_text(encoding="utf-8") for page in MANUAL if page.name != "CHANGELOG.md")
    paths = set(re.findall(r"`((?:python|models|macros|tests|docs|seeds|\.ci)/[\w./]*)`", text))
    assert paths
    assert {path for path in paths if not (ROOT / path).exists()} == set()


def test_the_table_of_statuses_is_that_of_the_code():
    text = (ROOT / "docs/launch.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(\w+)` \| `(\w+)` \| .* \| (.*) \|$", text, re.MULTILINE)
    assert rows == [
        (name, status.state, ", ".join(status.moves).replace("_", " ")) for name, status in STATUSES.items()
    ]


def test_the_changelog_begins_with_this_version():
    text = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.findall(r"^## (.*)", text, re.MULTILINE)[0] == egocluster.__version__


def test_the_overview_pages_hold_the_current_picture():
    stale = [path for path, page in overview_pages().items() if (ROOT / path).read_text("utf-8") != page]
    assert stale == [], "run `make lineage`"


@pytest.mark.parametrize("path", GENERATED)
def test_generated_files_are_current(path):
    assert (ROOT / path).read_text(encoding="utf-8") == GENERATED[path](), "run `make reference`"
