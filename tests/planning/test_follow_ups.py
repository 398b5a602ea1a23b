"""The panel trusts these declarations, so every name in them must exist."""

import pytest

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.parameters import Kind


def names(tool):
    return {parameter.name for parameter in tool.parameters}


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_a_tools_follow_ups_and_conditions_name_options_that_exist(tool):
    for way in tool.rescoring:
        assert {*way.sets, *way.unless} <= names(tool)
        assert tool.parameter(way.option).kind is Kind.LAYER
    for handover in tool.handovers:
        other = TOOLS[handover.tool]
        assert {*handover.sets, *handover.carries} <= names(other)
        assert set(handover.carries) <= names(tool)
        assert other.parameter(handover.option).kind in ((Kind.LAYER,) if handover.layer else (Kind.LAYER, Kind.FILE))
    assert {choice for parameter in tool.parameters for choice, _ in parameter.conditions} <= names(tool)
