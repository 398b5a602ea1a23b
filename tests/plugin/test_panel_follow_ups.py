"""What the catalogue declares to follow a result. Police stands in for any tool, with other declarations."""

from dataclasses import replace

import pytest

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.follow_ups import Handover
from tabuleiro.plugin.panel.dock import QUESTION


@pytest.fixture
def declare(monkeypatch):
    return lambda **changes: monkeypatch.setitem(TOOLS, "police", replace(TOOLS["police"], **changes))


def test_a_field_is_given_other_values_and_scored(panel, police, finish, declare, edit):
    declare(rescoring=(replace(TOOLS["police"].rescoring[0], field="type", label="Change types"),))
    finish()
    assert panel.result.move_unit.text() == "Change types"
    units = edit()
    chooser = panel.result.editing.value_chooser
    chooser.assign.click()
    assert "Nothing is selected" in panel.result.error.text()
    units.selectAll()
    chooser.box.setCurrentIndex(1)
    chooser.assign.click()
    assert [unit["type"] for unit in units.getFeatures()] == ["foot"] * 3
    scored = finish(panel.result.score)
    assert [unit["type"] for unit in scored.layers()["units"].getFeatures()] == ["foot"] * 3


def test_a_layer_is_handed_to_a_form_in_one_click(panel, police, finish, declare):
    sets = {"question": "score", "units": ""}
    declare(handovers=(Handover("Score these", "police", "today", "units", sets=sets, carries=("minutes",)),))
    police["minutes"].set_value(3)
    run = finish()
    police["minutes"].set_value(9)
    panel.result.handovers[0].click()
    values = panel.question.values()
    assert panel.steps.currentIndex() == QUESTION
    assert values["today"].layer is run.layers()["units"]
    assert (values["question"], values["minutes"], values["threads"]) == ("score", 3, 1)
    assert "units" not in values
    assert finish().layers()["units"].featureCount() == 3


def test_a_results_file_is_handed_over_while_it_exists(panel, police, finish, declare):
    declare(handovers=(Handover("Use it", "facilities", "demand"), Handover("Gone", "police", "today", "no_such")))
    run = finish()
    (offered,) = panel.result.handovers
    offered.click()
    assert panel.question.tool.name == "facilities"
    assert panel.question.values()["demand"] == str(run.geopackage())
