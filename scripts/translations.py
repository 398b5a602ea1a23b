"""Keeps the gettext files in step with the source, and lists the texts that lack a sound translation.

python scripts/translations.py            extracts the .pot, merges it into each .po, and compiles those
python scripts/translations.py --compile  only compiles, which needs nothing but Babel
"""

import argparse
import ast
import io
import string
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parents[1]
TEMPLATE = ROOT / "resources" / "translations" / "tabuleiro.pot"
CALLS = ("tr", "InputError")

_DATE = datetime(2026, 1, 1, tzinfo=UTC)  # fixed, so that the same texts give the same files
_HEADER = "# Texts of Tabuleiro. Keep every {placeholder} as it is. GPL-2.0-or-later."

Text = str | tuple[str, ...]  # alone, or singular and plural


def source_trees() -> dict[str, ast.Module]:
    files = sorted(file for folder in ("planning", "plugin", "solvers") for file in (ROOT / folder).rglob("*.py"))
    return {file.relative_to(ROOT).as_posix(): ast.parse(file.read_bytes()) for file in files}


def _templates(tree: ast.AST) -> Iterator[list[ast.expr]]:
    """The template, and any plural, of every call that translates them."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and node.args and ast.unparse(node.func).split(".")[-1] in CALLS:
            first = node.args[0]
            yield from ([first.body], [first.orelse]) if isinstance(first, ast.IfExp) else (node.args,)


def _catalogue_texts() -> Iterator[str]:
    from tabuleiro.planning.catalogue import TOOLS
    from tabuleiro.planning.catalogue.language import LABEL_JOINT
    from tabuleiro.planning.catalogue.parameters import Section

    yield from (section.value for section in Section)
    for tool in TOOLS.values():
        yield from (tool.title, tool.help, *(layer.title for layer in tool.layers))
        yield from (text for way in tool.rescoring for text in (way.label, way.hint, way.title))
        yield from (handover.label for handover in tool.handovers)
        for parameter in tool.parameters:
            yield from (*parameter.label.split(LABEL_JOINT), parameter.help, *(text for _, text in parameter.choices))


def needed_texts(trees: dict[str, ast.Module]) -> set[Text]:
    needed: set[Text] = set(filter(None, _catalogue_texts()))
    for nodes in (nodes for tree in trees.values() for nodes in _templates(tree)):
        texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant)]
        if len(texts) == len(nodes):
            needed.add(texts[0] if len(texts) == 1 else (texts[0], texts[1]))
    return needed


def built_templates(trees: dict[str, ast.Module]) -> list[str]:
    """Templates that are put together at run time, and so can have no translation."""
    nodes = [(file, node) for file, tree in trees.items() for nodes in _templates(tree) for node in nodes]
    return [f"{file}:{node.lineno}" for file, node in nodes if isinstance(node, (ast.JoinedStr, ast.BinOp))]


def po_files() -> list[Path]:
    return sorted(TEMPLATE.parent.glob("*/LC_MESSAGES/*.po"))


def read_catalog(file: Path) -> Catalog:
    return read_po(io.BytesIO(file.read_bytes()), abort_invalid=True)


def _forms(text: Text | list[str] | None) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, (tuple, list)) else (text or "",)


def _placeholders(template: str) -> set[tuple[str, str | None]]:
    return {(name, form) for _, name, form, _ in string.Formatter().parse(template) if name is not None}


def _is_sound(message: Message) -> bool:
    english, translated = _forms(message.id), _forms(message.string)
    same_values = [_placeholders(text) for text in english] == [_placeholders(text) for text in translated]
    return all(translated) and same_values and not message.fuzzy


def unsound(catalog: Catalog) -> list[Text | list[str]]:
    """The texts whose translation is missing, is marked as doubtful, or has other placeholders."""
    return [message.id for message in catalog if message.id and not _is_sound(message)]


def po_bytes(texts: set[Text], known: Catalog) -> bytes:
    """A catalogue of just these texts, with what `known` has of them."""
    catalog = Catalog(known.locale, header_comment=_HEADER, project="Tabuleiro", version="1", fuzzy=False)
    catalog.creation_date = catalog.revision_date = _DATE
    if known.locale:
        catalog.mime_headers = [("Plural-Forms", known.plural_forms)]
    catalog.last_translator = known.last_translator
    catalog.language_team = known.language_team
    catalog.msgid_bugs_address = ""
    for text in sorted(texts, key=_forms):
        old = known.get(text) or Message(text)
        message = catalog.add(text, old.string if old.id == text else None, user_comments=old.user_comments)
        message.flags = old.flags & {"fuzzy"}  # Babel would take "5% of" for a printf format
    file = io.BytesIO()
    write_po(file, catalog, width=0, no_location=True)
    return b"".join(line for line in file.getvalue().splitlines(True) if not line.startswith(b'"Generated-By'))


def mo_bytes(catalog: Catalog) -> bytes:
    file = io.BytesIO()
    write_mo(file, catalog)
    return file.getvalue()


def _extract() -> list[str]:
    """Rewrite the .pot and each .po, and return what is left to mend."""
    trees = source_trees()
    texts = needed_texts(trees)
    faults = [f"Not a literal: {place}" for place in built_templates(trees)]
    TEMPLATE.write_bytes(po_bytes(texts, Catalog()))
    for file in po_files():
        file.write_bytes(po_bytes(texts, read_catalog(file)))
        faults += [f"{file.parts[-3]} lacks: {text}" for text in unsound(read_catalog(file))]
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--compile", action="store_true")
    faults = [] if parser.parse_args().compile else _extract()
    for file in po_files():
        file.with_suffix(".mo").write_bytes(mo_bytes(read_catalog(file)))
    for fault in faults:
        print(fault)
    return int(bool(faults))


if __name__ == "__main__":
    raise SystemExit(main())
