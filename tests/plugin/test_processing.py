import json

import processing
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options
from tabuleiro.plugin.engine_link import running_engines
from tabuleiro.plugin.result_layers import find_runs


class WhenSearching(QgsProcessingFeedback):
    def __init__(self, act):
        super().__init__()
        self.act = act

    def setProgressText(self, text):
        if text == "Searching":
            self.act(self)


def police(streets, feedback=None, **parameters):
    parameters = {"STREETS": streets, "UNITS": "car=1,foot=2", "ITERATIONS": 100, **parameters}
    return processing.run("tabuleiro:police", parameters, feedback=feedback)


def test_a_run_adds_one_group_of_styled_layers(town, project):
    outputs = police(town, UNITS=["car", 1, "", "", "horse", 2, 12, "foot"], METHOD="published")
    group = project.layerTreeRoot().findGroup("Place police units")
    units, streets = (node.layer() for node in group.findLayers()[:2])
    assert [category.label() for category in units.renderer().categories()] == ["Car", "horse"]
    assert (units.featureCount(), streets.featureCount()) == (3, 60)
    assert streets.attributeDisplayName(streets.fields().indexOf("response_minutes")) == "Response (minutes)"
    assert json.loads(outputs["FIGURES"])["objective"] == outputs["OBJECTIVE"] > 0


def test_only_the_selected_streets_are_used(town):
    town.selectByIds([1, 2, 3])
    outputs = police(QgsProcessingFeatureSourceDefinition(town.id(), True), UNITS="car=1", LOAD=False)
    assert QgsVectorLayer(outputs["STREETS_LAYER"]).featureCount() == 3


def test_bad_input_gives_the_engines_message(town):
    with pytest.raises(QgsProcessingException, match="no field “crimes”") as failure:
        police(town, WEIGHT_FIELD="crimes")
    assert "Traceback" not in str(failure.value)


def test_a_killed_engine_gives_a_message_and_the_next_run_works(town):
    killer = WhenSearching(lambda _: running_engines()[0].process.kill())
    with pytest.raises(QgsProcessingException, match="stopped unexpectedly"):
        police(town, killer, ITERATIONS=10**9, MINUTES=2)
    assert police(town)["OBJECTIVE"] > 0


def test_a_cancelled_run_leaves_no_process_and_no_file(town, tmp_path):
    engines = []

    def cancel(feedback):
        engines.extend(running_engines())
        feedback.cancel()

    assert police(town, WhenSearching(cancel), ITERATIONS=10**9, MINUTES=2, OUT=str(tmp_path / "plan.gpkg")) == {}
    assert [engine.process.poll() is None for engine in engines] == [False]
    assert list(tmp_path.iterdir()) == []


def test_a_result_that_is_open_is_replaced_and_shown_afresh(town, project, tmp_path):
    out = str(tmp_path / "plan é.gpkg")
    by_hand = project.addMapLayer(QgsVectorLayer(police(town, OUT=out)["UNITS_LAYER"], "Mine"))
    assert len(list(by_hand.getFeatures())) == 3
    police(town, OUT=out, UNITS="car=5")
    (run,) = find_runs(project.layerTreeRoot())
    assert [len(list(layer.getFeatures())) for layer in (run.layers()["units"], by_hand)] == [5, 5]


def test_an_open_file_with_edits_or_the_users_own_layers_is_not_replaced(town, project, tmp_path):
    police(town, OUT=str(tmp_path / "plan.gpkg"))
    find_runs(project.layerTreeRoot())[0].layers()["units"].startEditing()
    with pytest.raises(QgsProcessingException, match="being edited"):
        police(town, OUT=str(tmp_path / "plan.gpkg"))
    own = processing.run("native:centroids", {"INPUT": town, "OUTPUT": str(tmp_path / "own.shp")})["OUTPUT"]
    own = processing.run("native:deletecolumn", {"INPUT": own, "COLUMN": "fid", "OUTPUT": str(tmp_path / "own.gpkg")})
    project.addMapLayer(QgsVectorLayer(own["OUTPUT"]))
    with pytest.raises(QgsProcessingException, match="would be lost"):
        police(town, OUT=own["OUTPUT"])


def test_a_model_feeds_a_tool_and_uses_its_layer(town):
    model, source = QgsProcessingModelAlgorithm("beats"), QgsProcessingModelChildParameterSource
    steps = {
        "native:fixgeometries": {"INPUT": source.fromStaticValue(town.id())},
        "tabuleiro:police": {
            "STREETS": source.fromChildOutput("native:fixgeometries", "OUTPUT"),
            "UNITS": source.fromStaticValue(["car", 2, 15, "motor"]),
            "ITERATIONS": source.fromStaticValue(50),
        },
        "native:buffer": {"INPUT": source.fromChildOutput("tabuleiro:police", "UNITS_LAYER")},
    }
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(name)
        child.setChildId(name)
        for parameter, value in sources.items():
            child.addParameterSources(parameter, [value])
        if name == "native:buffer":
            output = QgsProcessingModelOutput("rings")
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"rings": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    rings = model.destinationParameterDefinitions()[0].name()
    assert processing.run(model, {rings: "memory:"})[rings].featureCount() == 2


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_tool_runs_its_demo_and_gives_its_declared_layers(tool, project):
    options = {name.upper(): value for name, value in demo_options(tool).items()}
    outputs = processing.run(f"tabuleiro:{tool.name}", {**options, "TIME_LIMIT": 0.2})
    assert all(QgsVectorLayer(outputs[f"{layer.name.upper()}_LAYER"]).isValid() for layer in tool.layers)
    assert all(layer.isValid() for layer in find_runs(project.layerTreeRoot())[0].layers().values())
