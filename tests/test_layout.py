"""The rules on who may import what."""

import ast
import re
import sys

import pytest

from support import ROOT

STANDARD = set(sys.stdlib_module_names)
NUMERIC = {"highspy", "numba", "numpy", "platformdirs", "scipy"}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]
        elif isinstance(node, ast.ImportFrom):
            target = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield "/" + target.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    ("folder", "libraries", "own"),
    [
        ("solvers", NUMERIC, ("/solvers", "/old_paths")),
        ("planning/catalogue", set(), ("/planning/catalogue",)),
        ("plugin", {"qgis"}, ("/plugin", "/planning/catalogue", "/old_paths")),
    ],
)
def test_a_part_imports_only_what_it_may(folder, libraries, own):
    used = {name for file in (ROOT / folder).rglob("*.py") for name in imports(file)}
    assert {name for name in used - STANDARD - libraries if not name.startswith(own)} == set()


def test_planning_knows_nothing_of_qgis():
    used = {name for file in (ROOT / "planning").rglob("*.py") for name in imports(file)}
    assert {name for name in used if name.startswith(("qgis", "PyQt", "/plugin"))} == set()


def test_set_up_knows_nothing_of_the_panel():
    used = {name for file in (ROOT / "plugin/setup").rglob("*.py") for name in imports(file)}
    assert {name for name in used if name.startswith("/plugin/panel")} == set()


def test_the_root_imports_nothing_when_loaded():
    body = ast.parse((ROOT / "__init__.py").read_text(encoding="utf-8")).body
    assert not any(isinstance(node, (ast.Import, ast.ImportFrom)) for node in body)


def test_text_is_never_read_in_the_encoding_of_the_system():
    """Windows has another one. Give `read_text` its `encoding`."""
    files = [file for folder in ("planning", "plugin", "solvers", "tests") for file in (ROOT / folder).rglob("*.py")]
    assert [file.name for file in files if re.search(rb"\.read_text\(\)", file.read_bytes())] == []


def test_the_sample_city_is_small():
    assert sum(file.stat().st_size for file in (ROOT / "resources/sample").rglob("*")) < 3_000_000
