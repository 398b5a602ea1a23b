import json
from dataclasses import replace

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import check_options, demo_options
from tabuleiro.planning.catalogue.parameters import Kind, Parameter, Tool
from tabuleiro.plugin.panel.dock import QUESTION, STREETS
from tabuleiro.plugin.panel.form import Form

QUESTION_CHOICE = Parameter("question", Kind.CHOICE, "Question", "", "a", choices=(("a", "A"), ("b", "B")))
SITES = Parameter("sites", Kind.LAYER, "Sites", "", geometry=("point",))


def test_police_comes_first_and_every_tool_is_offered(panel):
    offered = [panel.question.tools.itemData(index) for index in range(panel.question.tools.count())]
    assert offered[0] == "police"
    assert sorted(offered) == sorted(TOOLS)


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_the_sample_city_fills_each_form_with_the_tools_demo(panel, tool):
    panel.go_to(QUESTION)
    panel.question.choose(tool.name)
    assert panel.question.form.check()
    shown, demo = check_options(tool, panel.question.values()), check_options(tool, demo_options(tool))
    assert {name: shown[name] for name in demo if name != "units"} == {n: demo[n] for n in demo if n != "units"}


def test_an_input_is_asked_and_given_only_when_it_applies(qgis_canvas, project):
    count = Parameter("count", Kind.INTEGER, "Count", "", 3, shown_when=("question", ("b",)))
    note = Parameter("note", Kind.TEXT, "Note", "", "x", parent="sites")
    form = Form([QUESTION_CHOICE, count, SITES, note], qgis_canvas)
    assert form.values() == {"question": "a"}
    form.set_values({"question": "b", "sites": "sites.csv"})
    assert form.values() == {"question": "b", "count": 3, "sites": "sites.csv", "note": "x"}
    assert not form.entries["count"].isHidden()


def test_every_condition_must_be_met(qgis_canvas):
    goal = Parameter("goal", Kind.CHOICE, "Goal", "", "x", choices=(("x", "X"), ("y", "Y")))
    count = Parameter("count", Kind.INTEGER, "Count", "", 3, shown_when=(("question", ("b",)), ("goal", ("y",))))
    form = Form([QUESTION_CHOICE, goal, count], qgis_canvas)
    for question, aim in [("a", "x"), ("a", "y"), ("b", "x"), ("b", "y")]:
        form.set_values({"question": question, "goal": aim})
        assert ("count" in form.values()) == count.applies(form.values()) == ((question, aim) == ("b", "y"))


def test_a_new_form_starts_with_the_form_default_and_an_older_project_keeps_the_commands(qgis_canvas):
    form = Form([replace(QUESTION_CHOICE, form_default="b")], qgis_canvas)
    assert form.values() == {"question": "b"}
    form.restore({})
    assert form.values() == {"question": "a"}


def test_an_implied_choice_follows_other_options_except_in_a_form(qgis_canvas):
    question = replace(QUESTION_CHOICE, default=None, implied=lambda options: "b" if options["sites"] else "a")
    tool = Tool("test", "", "", (question, SITES), ())
    asked = [{}, {"sites": "sites.csv"}, {"sites": "sites.csv", "question": "a"}]
    assert [check_options(tool, given)["question"] for given in asked] == ["a", "b", "a"]
    form = Form([question], qgis_canvas)
    form.restore({})
    assert (form.values(), form["question"].box.count()) == ({"question": "a"}, 2)


def type_in(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


@pytest.mark.parametrize(
    ("name", "typed", "number"),
    [("minutes", "2.5", 2.5), ("minutes", "2,5", 2.5), ("time_limit", "0,5", 0.5), ("iterations", "1,000", 1000)],
)
def test_numbers_are_typed_as_on_the_command_line(police, name, typed, number):
    type_in(police[name].box, typed)
    assert police.check()
    assert police.values()[name] == number


@pytest.mark.parametrize(
    ("name", "typed", "problem"),
    [
        ("time_limit", "1,500", "Write 1500 or 1.5"),
        ("time_limit", "-1", "0 or more"),
        ("time_limit", "x", "not a number"),
        ("iterations", "2,5", "not a whole number"),
        ("minutes", "700", "600 or less"),
    ],
)
def test_a_number_that_cannot_be_used_stays_in_its_box_with_the_reason(police, name, typed, problem):
    type_in(police[name].box, typed)
    assert not police.check()
    assert problem in police.entries[name].error.text()
    assert police[name].box.text() == typed
    police[name].box.stepUp()
    assert police.check()


def test_an_optional_number_can_be_cleared(police):
    type_in(police["time_limit"].box, "1,500")
    police["time_limit"].box.clear()
    assert "time_limit" not in police.values()


def test_problems_are_shown_beside_their_input_and_nothing_runs(panel, police):
    for row in police["units"].rows:
        row.units.setValue(0)
    panel.question.run.click()
    assert police.entries["units"].error.text()
    assert panel.running is None


def test_the_question_is_not_reached_without_streets(panel):
    panel.streets.choices["place"].click()
    panel.streets.next.click()
    assert panel.steps.currentIndex() == STREETS
    assert panel.streets.form.entries["place"].error.text() == "This is needed to go on."


def test_with_no_streets_a_tool_that_needs_them_says_so(panel):
    panel.streets.choices["none"].click()
    panel.streets.next.click()
    assert (panel.steps.currentIndex(), panel.streets.values()) == (QUESTION, {})
    panel.question.run.click()
    assert "streets are missing" in panel.question.error.text()
    assert panel.running is None


def test_the_maps_view_is_given_in_degrees(panel, town, qgis_canvas):
    qgis_canvas.setDestinationCrs(town.crs())
    qgis_canvas.setLayers([town])
    qgis_canvas.setExtent(town.extent())
    panel.streets.choices["extent"].click()
    panel.streets.next.click()
    west, south, east, north = map(float, panel.streets.values()["extent"].split(","))
    assert -45.1 < west < -44.99 < east < -44.9
    assert -20 < south < -19.89 < north < -19.8


def test_a_one_way_field_is_suggested_and_a_removed_layer_is_not_swapped_for_another(panel, town, project):
    other = project.addMapLayer(QgsVectorLayer("LineString?crs=EPSG:4326&field=SENTIDO:string", "Other", "memory"))
    panel.streets.choose("streets")
    panel.streets.form["streets"].box.setLayer(other)
    assert panel.streets.values()["oneway_field"] == "SENTIDO"
    project.removeMapLayer(other)
    assert "streets" not in panel.streets.values()


def test_clicks_on_the_map_add_and_remove_points(panel, qgis_canvas):
    qgis_canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:31983"))
    qgis_canvas.setExtent(QgsRectangle(500_000, 7_800_000, 502_000, 7_802_000))
    fleet, types = Parameter("units", Kind.FLEET, "", ""), Parameter("sites_type_field", Kind.FIELD, "", "")
    form = Form([fleet, SITES, types], qgis_canvas)
    form["sites"].pick.click()
    QTest.keyClick(form["sites"].unit_type, Qt.Key.Key_Down)
    for place in (QPoint(10, 10), QPoint(50, 20), QPoint(80, 25), QPoint(51, 20)):
        QTest.mouseClick(qgis_canvas.viewport(), Qt.MouseButton.LeftButton, pos=place)
    QTest.mouseClick(qgis_canvas.viewport(), Qt.MouseButton.RightButton)
    points = list(form.values()["sites"].layer.getFeatures())
    assert [(point["name"], point["type"]) for point in points] == [("1", "motorcycle"), ("3", "motorcycle")]
    assert points[0].geometry().asPoint().y() == pytest.approx(-19.88, abs=0.05)
    assert not form["sites"].pick.isChecked()


def test_settings_return_with_the_project(panel, police, project, town, tmp_path):
    police["units"].adder.click()
    police["units"].rows[-1].name.setText("horse")
    police["minutes"].set_value(2.5)
    before, layer_id = police.state(), town.id()
    project.write(str(tmp_path / "city.qgs"))
    project.clear()
    assert panel.streets.source == "sample"
    project.read(str(tmp_path / "city.qgs"))
    assert panel.streets.values()["streets"].layer.id() == layer_id
    panel.question.use_streets("streets", panel.streets.fields_layer())
    assert panel.question.form.state() == before


@pytest.mark.parametrize(
    "stored",
    ["{", "[]", {"version": 1, "streets": {"source": [], "form": {"streets": 3}}, "question": {"forms": 1, "tool": 2}}],
)
def test_damaged_settings_give_the_defaults(panel, project, tmp_path, stored):
    project.writeEntry("tabuleiro", "settings", stored if isinstance(stored, str) else json.dumps(stored))
    project.write(str(tmp_path / "city.qgs"))
    project.read(str(tmp_path / "city.qgs"))
    assert (panel.streets.source, panel.question.tool.name) == ("sample", "police")


def test_a_newer_versions_settings_are_left_as_they_are(panel, project, tmp_path):
    project.writeEntry("tabuleiro", "settings", '{"version": 99}')
    project.write(str(tmp_path / "city.qgs"))
    project.read(str(tmp_path / "city.qgs"))
    panel.go_to(QUESTION)
    project.write()
    assert "newer Tabuleiro" in panel.banner.text()
    assert project.readEntry("tabuleiro", "settings")[0] == '{"version": 99}'
