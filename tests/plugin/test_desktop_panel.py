from pathlib import Path

from support.desktop import run_desktop
from tabuleiro.planning.catalogue import TOOLS


def test_a_planner_clicks_to_a_plan_stops_another_exports_and_reopens(tmp_path):
    report = run_desktop(Path(__file__).with_name("desktop_panel.py"), tmp_path)
    plan, stopped, reopened = report["plan"], report["stopped"], report["reopened"]
    assert (plan["group"], stopped["group"]) == ("Place police units", "Place police units 2")
    assert plan["layers"]["units"] == stopped["layers"]["units"] == [70, True]
    assert "within 4 minutes" in stopped["headline"]
    assert {"place_police_units_2_csv/units.csv", "place_police_units_2.gpkg"} < set(report["exported"])
    assert (reopened["headline"], reopened["layers"]) == (stopped["headline"], stopped["layers"])
    assert (reopened["results"], reopened["time_limit"]) == (2, 600)
    assert (report["scored"]["group"], report["scored"]["layers"]["units"]) == ("Units as edited", [70, True])
    assert report["unloaded"] == {"process": False, "folder": False, "modules": [], "results": 3}
    assert not Path(f"/proc/{report['left']['pid']}").exists()
    assert not Path(report["left"]["folder"]).exists()


def test_every_tool_answers_on_the_sample_city_in_portuguese(tmp_path):
    report = run_desktop(Path(__file__).with_name("desktop_tools.py"), tmp_path, locale="pt_BR", timeout=600)
    assert "das ocorrências" in report["police"]["headline"]
    for name, tool in TOOLS.items():
        assert all(report[name]["layers"][layer.name][1] for layer in tool.layers)
        assert report[name]["group"] != tool.title
