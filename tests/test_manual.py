"""The guides speak in the screen's own words."""

import re

import pytest
from babel.messages.pofile import read_po

from support import ROOT
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.presentations import presentation_of

DOCS = ROOT / "docs"
PAGES = sorted([*DOCS.rglob("tutorial.md"), *DOCS.rglob("guides/*.md")])


@pytest.fixture(scope="module")
def messages():
    with next(ROOT.glob("resources/translations/pt_BR/LC_MESSAGES/*.po")).open("rb") as file:
        return list(read_po(file))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(DOCS).as_posix())
def test_bold_words_are_on_the_screen_and_flags_are_not_used(page, messages):
    text = page.read_text(encoding="utf-8")
    shown = {message.string if "pt_BR" in page.parts else message.id for message in messages}
    bold = set(re.findall(r"\*\*(.+?)\*\*", text))
    assert len(bold) > 3
    assert bold - shown == set()
    assert not re.search(r"--[a-z]", text)
    assert ".png)" in text


def test_help_opens_every_guide_and_no_missing_one():
    named = {page for tool in TOOLS.values() for page in presentation_of(tool).guides.values()}
    assert named == {f"guides/{page.stem}" for page in DOCS.glob("guides/*.md")}
