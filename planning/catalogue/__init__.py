"""Every tool's parameters, help and layers, declared once.

The command line, the Python API and QGIS are all built from it, so it needs only the standard library.
"""

from .backbone import BACKBONE
from .beats import BEATS
from .buses import BUSES
from .calls import CALLS
from .facilities import FACILITIES
from .freight import FREIGHT
from .parameters import Tool
from .police import POLICE
from .streets import STREETS

_ALL = [
    POLICE,
    BACKBONE,
    FACILITIES,
    BUSES,
    STREETS,
    FREIGHT,
    CALLS,
    BEATS,
]
TOOLS: dict[str, Tool] = {tool.name: tool for tool in _ALL}
FIRST_TOOL = _ALL[0]  # the panel opens on it, and its demo is the one that set-up tries
