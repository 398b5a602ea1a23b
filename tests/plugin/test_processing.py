import json

import processing
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from tabuleiro.plugin.engine_link import running_engines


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
