"""Every text that a user can see has its Brazilian Portuguese. scripts/missing_translations.py lists the gaps."""

import ast
import runpy
from types import SimpleNamespace

import pytest

from support import ROOT
from tabuleiro.planning.catalogue.language import language, set_language, tr
from tabuleiro.planning.catalogue.points import point_options

audit = SimpleNamespace(**runpy.run_path(ROOT / "scripts" / "missing_translations.py"))


@pytest.fixture(scope="module")
def trees():
    return audit.source_trees()


@pytest.fixture
def portuguese():
    before = language()
    set_language("pt_PT")
    yield
    set_language(before)


def test_every_text_is_translated(trees):
    assert audit.missing(trees) == {}


def test_every_template_is_a_literal(trees):
    assert audit.built_templates(trees) == []


def test_no_translation_is_left_over(trees):
    assert audit.stale(trees) == []


def test_no_text_is_translated_in_two_ways():
    assert audit.conflicting() == []


def test_translations_keep_their_placeholders():
    assert audit.mismatched() == []


def test_the_audit_sees_new_texts():
    trees = {"new.py": ast.parse('tr("One" if a else "Two"); raise InputError("Three {n}", n=tr(f"{a}"))')}
    assert {"One", "Two", "Three {n}"} <= {text for text, files in audit.needed_texts(trees).items() if files}
    assert audit.built_templates(trees) == ["new.py:1"]


@pytest.mark.usefixtures("portuguese")
def test_portuguese_has_its_own_numbers_and_joined_labels():
    assert (
        tr("The filter keeps {count:,} of {total:,} rows.", count=5, total=1234) == "O filtro mantém 5 de 1.234 linhas."
    )
    assert tr(point_options("incidents", "Incidents", "")[1].label) == "Ocorrências – filtro"
