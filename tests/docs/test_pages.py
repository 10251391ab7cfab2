"""The manual's links, names and generated lists agree with the project."""

import re

import pytest

from analytics.catalogue import kinds
from analytics.catalogue.entry import _OWN, Entry
from dashboard.pages import guide
from tests.docs import reference
from tests.docs.manual import PAGES, ROOT, prose, text_of

LINK = re.compile(r"\]\(([^)\s]+)\)")


@pytest.fixture(scope="module")
def source():
    folders = [ROOT / name for name in ("analytics", "dashboard", "data")]
    files = [file for each in folders for end in ("py", "toml") for file in each.rglob(f"*.{end}")]
    return "\n".join(map(text_of, files))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for link in LINK.findall(prose(page)):
        if not link.startswith("https://"):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.is_file(), link
            assert not anchor or anchor in anchors(target), link


def test_the_readme_leads_to_every_page():
    assert {ROOT / link for link in LINK.findall(prose(PAGES[0]))} >= set(PAGES[1:])


def test_pictures_are_small_and_shown():
    manual = "".join(map(prose, PAGES))
    for picture in (ROOT / "docs" / "images").iterdir():
        assert picture.stat().st_size < 120_000 and f"images/{picture.name})" in manual


def test_pages_that_the_source_names_exist(source):
    assert {ROOT / path for path in re.findall(r"docs/[\w-]+\.md", source)} <= set(PAGES)


def test_every_variable_is_named(source):
    manual = "".join(map(text_of, PAGES))
    assert not {name for name in re.findall(r"DESEASON_[A-Z_]+\b", source) if name not in manual}


def test_every_key_of_the_catalogue_is_named():
    names = ("catalogue", "aggregates", "inflation", "nowcasts", "boards")
    manual = "".join(text_of(ROOT / "docs" / f"{name}.md") for name in names)
    keys = Entry.model_fields.keys() - _OWN - {"uploaded", "inflation", "contents"}
    keys |= {
        key
        for model in kinds.Strict.__subclasses__()
        if model.__module__ == kinds.__name__
        for key in model.model_fields
    }
    keys |= kinds.Total.model_fields.keys()
    keys -= kinds.Crisis.model_fields.keys()
    assert not {key for key in keys if not re.search(rf"`{key}`|\b{key} = ", manual)}


def test_the_reference_is_up_to_date():
    page = text_of(reference.PAGE)
    assert page == reference.generated(page), "Run: python -m tests.docs.reference"


def test_the_dashboard_shows_the_readers_guide_which_needs_no_other_file():
    assert guide.text() == text_of(ROOT / "docs" / "readers.md")
    assert not LINK.search(guide.text())
