"""Every text that a user can see has its Brazilian Portuguese. `make translations` lists the gaps."""

import ast
import re
import runpy
from types import SimpleNamespace

import pytest
from babel.messages import Catalog

from support import ROOT
from tabuleiro import InputError
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.language import language, options_by_label, set_language, tr
from tabuleiro.planning.catalogue.points import point_options

audit = SimpleNamespace(**runpy.run_path(ROOT / "scripts" / "translations.py"))


@pytest.fixture(scope="module")
def trees():
    return audit.source_trees()


@pytest.fixture
def portuguese():
    before = language()
    set_language("pt_PT")
    yield
    set_language(before)


def test_the_template_lists_every_text(trees):
    assert audit.TEMPLATE.read_bytes() == audit.po_bytes(audit.needed_texts(trees), Catalog())


def test_every_template_is_a_literal(trees):
    assert audit.built_templates(trees) == []


@pytest.mark.parametrize("file", audit.po_files(), ids=lambda file: file.parts[-3])
def test_a_language_has_every_text_and_is_compiled(file, trees):
    catalog = audit.read_catalog(file)
    assert {message.id for message in catalog if message.id} == audit.needed_texts(trees)
    assert audit.unsound(catalog) == []
    assert file.with_suffix(".mo").read_bytes() == audit.mo_bytes(catalog)


def test_the_audit_sees_new_texts_and_bad_translations():
    trees = {"new.py": ast.parse('tr("One" if a else "Two"); raise InputError("Cat", "Cats", count=tr(f"{a}"))')}
    assert {"One", "Two", ("Cat", "Cats")} <= audit.needed_texts(trees)
    assert audit.built_templates(trees) == ["new.py:1"]
    catalog = Catalog("pt_BR")
    for english, portuguese in {"{n} km": "{m} km", "Empty": "", "Good": "Bom"}.items():
        catalog.add(english, portuguese)
    assert audit.unsound(catalog) == ["{n} km", "Empty"]


def test_no_message_spells_out_the_flag_of_a_tool(trees):
    flags = {parameter.flag for tool in TOOLS.values() for parameter in tool.parameters} - {"--out"}
    assert [text for text in audit.needed_texts(trees) if flags & set(re.findall("--[a-z-]+", str(text)))] == []


def test_messages_name_only_options_that_exist(trees):
    names = {parameter.name for tool in TOOLS.values() for parameter in tool.parameters}
    assert set(re.findall(r"{option:(\w+)}", str(audit.needed_texts(trees)))) <= names


def test_an_option_is_a_flag_or_a_label():
    template = "A limit on moves needs today's posts. Give them with {option:today}."
    assert tr(template).endswith("with --today.")
    assert str(InputError(template)).endswith("with --today.")
    with options_by_label(TOOLS["police"]):
        assert tr(template).endswith("with “Today's posts”.")


@pytest.mark.parametrize(
    ("locale", "count", "start"),
    [("en", 1, "1 street has"), ("en", 0, "0 streets have"), ("pt", 1, "1 rua tem"), ("pt", 1200, "1.200 ruas têm")],
)
@pytest.mark.usefixtures("portuguese")
def test_counts_get_their_plural(locale, count, start):
    set_language(locale)
    ending = "an empty weight, which counts as 0."
    assert tr(f"{{count:,}} street has {ending}", f"{{count:,}} streets have {ending}", count=count).startswith(start)


@pytest.mark.usefixtures("portuguese")
def test_portuguese_has_its_own_numbers_and_joined_labels():
    assert (
        tr("The filter keeps {count:,} of {total:,} rows.", count=5, total=1234) == "O filtro mantém 5 de 1.234 linhas."
    )
    assert tr(point_options("incidents", "Incidents", "")[1].label) == "Ocorrências – filtro"
