"""A search that goes on from an earlier result, and an engine that compiles ahead."""

import subprocess
import sys

import pytest

from support import ROOT
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.planning.entry import running, warming
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.solvers.errors import InputError


def demo(name, **options):
    return running.run_tool(
        TOOLS[name], demo_options(TOOLS[name]) | {"time_limit": None, "threads": 1} | options, Monitor()
    )


def began_anew(result):
    return any("began anew" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", ["beats", "backbone", "facilities", "buses", "freight"])
def test_a_search_goes_on_from_the_answer_in_a_file(name, tmp_path):
    first = demo(name, iterations=200, out=tmp_path / "first.gpkg")
    second = demo(name, iterations=1, seed=7, start_from=tmp_path / "first.gpkg")
    assert not began_anew(second)
    assert second.objective <= first.objective * (1 + 1e-9)


def test_the_answer_to_another_question_is_not_used(tmp_path):
    demo("freight", iterations=1, out=tmp_path / "first.gpkg")
    assert began_anew(demo("freight", iterations=1, vehicle_capacity=7, start_from=tmp_path / "first.gpkg"))
    with pytest.raises(InputError, match="another tool"):
        demo("buses", start_from=tmp_path / "first.gpkg")


def test_a_tool_is_compiled_ahead_only_once(tmp_path, monkeypatch):
    monkeypatch.setenv("TABULEIRO_CACHE", str(tmp_path))
    ran = []
    monkeypatch.setattr(running, "run_tool", lambda tool, *_: ran.append(tool.name))
    for name in ("buses", "freight", "buses"):
        warming.compile_tool(name)
    assert ran == ["buses", "freight"]


def test_compiling_ahead_ends_with_the_engine(tmp_path, monkeypatch):
    monkeypatch.setenv("TABULEIRO_CACHE", str(tmp_path))
    subprocess.run([sys.executable, ROOT / "__main__.py", "compile-ahead"], input=b"", check=True, timeout=120)
    assert not list(tmp_path.rglob("*.done"))
