"""What is special about each tool in the panel: how its runs are named and compared, and how its form leads."""

from __future__ import annotations

from ..language import tr
from ..parameters import Tool
from . import backbone, beats, buses, calls, facilities, freight, police, streets
from .declaring import Pace, Presentation

_DECLARED = {
    "backbone": backbone.presentation,
    "beats": beats.presentation,
    "buses": buses.presentation,
    "calls": calls.presentation,
    "facilities": facilities.presentation,
    "freight": freight.presentation,
    "police": police.presentation,
    "streets": streets.presentation,
}


def presentation_of(tool: Tool) -> Presentation:
    """In the present language. A tool that declares none has its runs named after itself."""
    if tool.name in _DECLARED:
        return _DECLARED[tool.name]()
    return Presentation(lambda options, figures: [tr(tool.title)], lambda options: Pace(search=5, around=3))
