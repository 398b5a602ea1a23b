"""Write docs/options.md from the catalogue. With --check, fail if that page is out of date."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from tabuleiro.planning.catalogue import FIRST_TOOL, TOOLS
from tabuleiro.planning.catalogue.parameters import Kind, Parameter, Tool

PAGE = Path(__file__).resolve().parents[1] / "docs" / "options.md"

_FEWEST_SHARING = 4  # tools, for an option to be listed once
_COMPANIONS = ("filter", "id_field", "x_field", "y_field", "crs")
_INTRODUCTION = """# Options

Each option has a label in the panel, a flag on the command line and a name in Python. In Processing it is that name
in capitals. Every input of points also has [a filter, an id field, coordinate fields and a coordinate
system](points.md#options). `make docs` writes this page from the catalogue.
"""


def _is_companion(parameter: Parameter, tool: Tool) -> bool:
    points = [item.name.removesuffix("_crs") for item in tool.parameters if item.name.endswith("_crs")]
    return parameter.name in {f"{name}_{ending}" for name in points for ending in _COMPANIONS}


def _value(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:,g}" if isinstance(value, int | float) else f"`{value}`"


def _meaning(parameter: Parameter) -> str:
    parts = [parameter.help, "Required." * parameter.required]
    if parameter.kind is Kind.CHOICE:
        parts.append("; ".join(f"`{value}`: {label}" for value, label in parameter.choices) + ".")
    if parameter.default is not None:
        parts.append(f"Default: {_value(parameter.default)}.")
    if parameter.form_default not in (None, parameter.default):
        parts.append(f"In a new form: {_value(parameter.form_default)}.")
    return " ".join(filter(None, parts)).replace("|", "\\|")


def _section(title: str, parameters: Iterable[Parameter]) -> Iterator[str]:
    yield f"## {title}\n\n| Label | Flag | Python | Meaning |\n|---|---|---|---|"
    for parameter in parameters:
        flag = "STREETS" if parameter.name == "streets" else parameter.flag
        yield f"| {parameter.label} | `{flag}` | `{parameter.name}` | {_meaning(parameter)} |"
    yield ""


def page_text() -> str:
    uses = Counter(parameter for tool in TOOLS.values() for parameter in tool.parameters)
    shared = [parameter for parameter, count in uses.items() if count >= _FEWEST_SHARING]
    lines = [_INTRODUCTION, *_section("Shared by most tools", shared)]
    for tool in sorted(TOOLS.values(), key=lambda tool: tool is not FIRST_TOOL):
        own = [item for item in tool.parameters if item not in shared and not _is_companion(item, tool)]
        lines += _section(tool.title, own) if own else ()
    return "\n".join(lines)


if __name__ == "__main__":
    if "--check" not in sys.argv:
        PAGE.write_text(page_text(), encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != page_text():
        sys.exit("docs/options.md is out of date. Run make docs.")
