"""Programs written against an earlier release still find every module and name."""

import ast
import importlib
import importlib.util
from types import SimpleNamespace

import numpy as np
import pytest

from support import ROOT
from tabuleiro.old_paths import OLD_PATHS
from tabuleiro.planning.backbone.design import Design
from tabuleiro.planning.facilities.allocation import Allocation

_LINES = (ROOT / "tests/fixtures/released_names.txt").read_text(encoding="utf-8").splitlines()
RELEASED = {module: names for module, *names in map(str.split, _LINES)}


@pytest.mark.parametrize("path", [path for path in RELEASED if not path.startswith("plugin")])
def test_a_released_module_has_its_released_names(path):
    module = importlib.import_module(f"tabuleiro.{path}")
    assert [name for name in RELEASED[path] if not hasattr(module, name)] == []


def test_every_released_module_of_the_plugin_is_still_there():
    """They need QGIS to be imported, so their files are looked for."""
    today = [ROOT / OLD_PATHS.get(path, path).replace(".", "/") for path in RELEASED if path.startswith("plugin")]
    assert [path for path in today if not (path.is_dir() or path.with_suffix(".py").exists())] == []


def test_an_old_path_gives_the_same_module():
    old = importlib.import_module("tabuleiro.solvers.dispatch.problem")
    assert old is importlib.import_module("tabuleiro.solvers.netdesign.dispatch.problem")
    assert old.__spec__.name == "tabuleiro.solvers.netdesign.dispatch.problem"


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(AttributeError, match="Figurine"):
        _ = importlib.import_module("tabuleiro.planning.results.result").Figurine


def test_the_source_uses_no_old_path():
    used = set()
    for file in [file for part in ("planning", "plugin", "solvers") for file in (ROOT / part).rglob("*.py")]:
        package = ".".join(("tabuleiro", *file.relative_to(ROOT).parent.parts))
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                path = module.removeprefix("tabuleiro.")
                used |= {path, *(f"{path}{joint}{alias.name}" for alias in node.names for joint in ":.")}
    assert used & set(OLD_PATHS) == set()


def test_results_are_built_with_their_released_fields():
    allocation = Allocation(np.array([7]), None, np.array([0, -1]), np.array([2.0, np.nan]), None, np.array([3.0, 4.0]))
    assert (allocation.unserved_weight, allocation.loads.tolist()) == (4, [3])
    assert Design(SimpleNamespace(terminals="ab"), *[None] * 5).joined.tolist() == [True, True]
