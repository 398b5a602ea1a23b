import shutil
from pathlib import Path

import pytest

from support.desktop import run_desktop
from tabuleiro.planning.catalogue import TOOLS


def test_a_planner_clicks_to_a_plan_stops_another_exports_and_reopens(tmp_path):
    report = run_desktop(Path(__file__).with_name("desktop_panel.py"), tmp_path)
    plan, stopped, reopened = report["plan"], report["stopped"], report["reopened"]
    assert (plan["group"], stopped["group"]) == ("70 units, 4 min, calls", "70 units, 4 min, calls (2)")
    assert plan["layers"]["units"] == stopped["layers"]["units"] == [70, True]
    assert "within 4 minutes" in stopped["headline"]
    assert {"units.csv", "70_units_4_min_calls_2.gpkg"} < {Path(file).name for file in report["exported"]}
    assert (reopened["headline"], reopened["layers"]) == (stopped["headline"], stopped["layers"])
    assert (reopened["results"], reopened["time_limit"]) == (2, 600)
    assert report["scored"]["group"] == f"{stopped['group']}, edited"
    assert report["scored"]["layers"]["units"] == [70, True]
    assert report["unloaded"] == {"process": False, "folder": False, "modules": [], "results": 3}
    assert not Path(f"/proc/{report['left']['pid']}").exists()
    assert not Path(report["left"]["folder"]).exists()


def test_a_planner_goes_from_files_to_orders_and_hands_the_project_on(tmp_path):
    (tmp_path / "first").mkdir()
    (tmp_path / "second").mkdir()
    made = run_desktop(Path(__file__).with_name("desktop_orders.py"), tmp_path / "first")
    assert made["clicks"] <= 10
    assert made["pages"] > 15  # the plan's own, and an order for each unit
    assert made["compared"] == {"Units": ["15", "2"], "layers": 3}
    assert made["original"] == made["original_after_edit"]

    shutil.move(tmp_path / "first" / "work", tmp_path / "second" / "work")
    shutil.rmtree(tmp_path / "first")
    opened = run_desktop(Path(__file__).with_name("desktop_orders.py"), tmp_path / "second")
    assert opened["results"] == made["results"]
    assert len(opened["results"]) == 3
    assert (opened["broken_layers"], opened["doubts"], opened["layouts"]) == ([], [], 2)


def test_every_tool_answers_on_the_sample_city_in_portuguese(tmp_path):
    """The settings say English, and the command line overrules them."""
    report = run_desktop(Path(__file__).with_name("desktop_tools.py"), tmp_path, flags=["--lang", "pt_BR"])
    assert "das chamadas" in report["police"]["headline"]
    for name, tool in TOOLS.items():
        assert all(report[name]["layers"][layer.name][1] for layer in tool.layers)
        assert report[name]["group"] != tool.title


def test_a_condition_that_never_comes_is_named(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("def steps(report, folder):\n    yield lambda: 'pigs' in report\n", encoding="utf-8")
    with pytest.raises(AssertionError, match=r"script\.py:2: yield lambda: 'pigs' in report"):
        run_desktop(script, tmp_path, linked=False, patience=0.1)
