"""The rules on who may import what."""

import ast
import sys

import pytest

from support import ROOT

STANDARD = set(sys.stdlib_module_names)
NUMERIC = {"highspy", "numba", "numpy", "platformdirs", "scipy"}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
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
        ("solvers", NUMERIC, ("/solvers",)),
        ("planning/catalogue", set(), ("/planning/catalogue",)),
        ("plugin", {"qgis"}, ("/plugin", "/planning/catalogue")),
    ],
)
def test_a_part_imports_only_what_it_may(folder, libraries, own):
    used = {name for file in (ROOT / folder).rglob("*.py") for name in imports(file)}
    assert {name for name in used - STANDARD - libraries if not name.startswith(own)} == set()


def test_planning_knows_nothing_of_qgis():
    used = {name for file in (ROOT / "planning").rglob("*.py") for name in imports(file)}
    assert {name for name in used if name.startswith(("qgis", "PyQt", "/plugin"))} == set()


def test_the_root_imports_nothing_when_loaded():
    body = ast.parse((ROOT / "__init__.py").read_text()).body
    assert not any(isinstance(node, (ast.Import, ast.ImportFrom)) for node in body)


def test_the_sample_city_is_small():
    assert sum(file.stat().st_size for file in (ROOT / "resources/sample").rglob("*")) < 3_000_000
