"""List the texts that have no Brazilian Portuguese, by source file, and what is wrong with those that have.

python scripts/missing_translations.py [--json] [PATH ...]
"""

import argparse
import ast
import json
import string
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.language import LABEL_JOINT
from tabuleiro.planning.catalogue.parameters import Section

ROOT = Path(__file__).resolve().parents[1]
TRANSLATIONS = ROOT / "resources" / "translations" / "pt_BR"
CALLS = ("tr", "InputError")


def source_trees() -> dict[str, ast.Module]:
    files = sorted(file for folder in ("planning", "plugin", "solvers") for file in (ROOT / folder).rglob("*.py"))
    return {file.relative_to(ROOT).as_posix(): ast.parse(file.read_text(encoding="utf-8")) for file in files}


def templates(tree: ast.AST) -> Iterator[ast.expr]:
    """The first argument of every call that translates it."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and node.args and ast.unparse(node.func).split(".")[-1] in CALLS:
            first = node.args[0]
            yield from (first.body, first.orelse) if isinstance(first, ast.IfExp) else (first,)


def literals(tree: ast.AST) -> set[str]:
    return {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def catalogue_texts() -> Iterator[str]:
    yield from (section.value for section in Section)
    for tool in TOOLS.values():
        yield from (tool.title, tool.help, *(layer.title for layer in tool.layers))
        for parameter in tool.parameters:
            yield from (*parameter.label.split(LABEL_JOINT), parameter.help, *(text for _, text in parameter.choices))


def needed_texts(trees: dict[str, ast.Module]) -> dict[str, list[str]]:
    """Each English text, and the files that show it."""
    needed = defaultdict(list)
    for file, tree in trees.items():
        for node in templates(tree):
            if isinstance(node, ast.Constant):
                needed[str(node.value)].append(file)
    written = {file: literals(tree) for file, tree in trees.items() if file.startswith("planning/catalogue/")}
    for text in filter(None, dict.fromkeys(catalogue_texts())):
        needed[text] += [file for file, texts in written.items() if text in texts] or ["planning/catalogue"]
    return needed


def entries() -> list[tuple[str, str, str]]:
    """The file, English and Portuguese of every translation, even where a file repeats a key."""
    return [
        (file.name, english, portuguese)
        for file in sorted(TRANSLATIONS.glob("*.json"))
        for english, portuguese in json.loads(file.read_bytes(), object_pairs_hook=list)
    ]


def missing(trees: dict[str, ast.Module]) -> dict[str, list[str]]:
    known = {english for _, english, portuguese in entries() if portuguese.strip()}
    by_file = defaultdict(list)
    for text, files in needed_texts(trees).items():
        for file in dict.fromkeys(files) if text not in known else ():
            by_file[file].append(text)
    return dict(sorted(by_file.items()))


def built_templates(trees: dict[str, ast.Module]) -> list[str]:
    """Templates that are put together at run time, and so can have no translation."""
    nodes = [(file, node) for file, tree in trees.items() for node in templates(tree)]
    return [f"{file}:{node.lineno}" for file, node in nodes if isinstance(node, (ast.JoinedStr, ast.BinOp))]


def stale(trees: dict[str, ast.Module]) -> list[str]:
    """Any literal counts as a use, since some reach `tr` through a table of labels."""
    used = set(catalogue_texts()).union(*map(literals, trees.values()))
    return [f"{file}: {english}" for file, english, _ in entries() if english not in used]


def conflicting() -> list[str]:
    versions: dict[str, dict[str, str]] = defaultdict(dict)
    for file, english, portuguese in entries():
        versions[english].setdefault(portuguese, file)
    return [f"{english}: {found}" for english, found in versions.items() if len(found) > 1]


def placeholders(template: str) -> set[tuple[str, str | None]]:
    return {(name, form) for _, name, form, _ in string.Formatter().parse(template) if name is not None}


def mismatched() -> list[str]:
    return [f"{file}: {english}" for file, english, other in entries() if placeholders(english) != placeholders(other)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", metavar="PATH", help="only source files whose path starts so")
    parser.add_argument("--json", action="store_true", help="print the missing texts as an object to fill in")
    arguments, trees = parser.parse_args(), source_trees()
    lists = {file: texts for file, texts in missing(trees).items() if file.startswith(tuple(arguments.paths or [""]))}
    if arguments.json:
        print(json.dumps({text: "" for texts in lists.values() for text in texts}, ensure_ascii=False, indent=2))
        return 0
    lists["No longer used"], lists["Translated in two ways"] = stale(trees), conflicting()
    lists["Other placeholders"], lists["Not a literal"] = mismatched(), built_templates(trees)
    for title, texts in lists.items():
        if texts:
            print(title, *texts, sep="\n    ")
    return int(any(lists.values()))


if __name__ == "__main__":
    raise SystemExit(main())
