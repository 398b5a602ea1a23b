"""The command line's grammar, built from the catalogue."""

import argparse
import re
from collections.abc import Iterable
from typing import Any, NoReturn

from ... import __version__
from ..catalogue import FIRST_TOOL, TOOLS
from ..catalogue.common import SEARCH_OPTIONS
from ..catalogue.language import tr
from ..catalogue.parameters import Kind, Parameter

FORMATS = {name: tool for tool in TOOLS.values() for name in tool.formats}

_PLACEHOLDERS = {Kind.LAYER: "FILE", Kind.OUTPUT: "FILE", Kind.INTEGER: "N", Kind.NUMBER: "X"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that --extent -34.9,-8.1,… is a value, not a flag

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"tabuleiro: {message}. {tr('See {command} --help.', command=self.prog)}\n")


def _add_parameters(parser: argparse.ArgumentParser, parameters: Iterable[Parameter]) -> None:
    parameters = list(parameters)
    groups = {
        section: parser.add_argument_group(tr(section.value))
        for section in dict.fromkeys(p.section for p in parameters)
    }
    for parameter in parameters:
        group = groups[parameter.section]
        text = tr(parameter.help).replace("%", "%%")
        if parameter.name == "streets":
            group.add_argument("streets", nargs="?", metavar="STREETS", help=text)
        elif parameter.kind is Kind.FLAG:
            group.add_argument(parameter.flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            choices = "|".join(name for name, _ in parameter.choices)
            placeholder = choices or _PLACEHOLDERS.get(parameter.kind, parameter.kind.name)
            default = "" if parameter.default is None else f" [{parameter.default}]".replace("%", "%%")
            group.add_argument(parameter.flag, metavar=placeholder, help=text + default)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tabuleiro", description=tr("Answers city planning questions on a real street network."))
    parser.add_argument(
        "--version", action="version", version=f"tabuleiro {__version__}", help=tr("Print the version.")
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def add_command(name: str, title: str, description: str, usage: str) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name, help=title, description=description, usage=f"tabuleiro {name} {usage}", allow_abbrev=False
        )
        command.add_argument("--json", action="store_true", help=tr("Print one JSON object instead of the summary."))
        return command

    title = tr("Try a tool on the sample city")
    demo = add_command("demo", title, title, "[TOOL] [--out DIR]")
    demo.add_argument("tool", nargs="?", default=FIRST_TOOL.name, choices=list(TOOLS))
    demo.add_argument("--out", default="demo", metavar="DIR", help=tr("The folder for the results."))
    for tool in TOOLS.values():
        needed = "".join(f"{item.flag} … " for item in tool.parameters if item.required and item.name != "streets")
        usage = f"STREETS {needed}--out FILE.gpkg [options]"
        _add_parameters(add_command(tool.name, tr(tool.title), tr(tool.help), usage), tool.parameters)
    if FORMATS:
        title = tr("Solve a benchmark file")
        solve = add_command("solve", title, title, "FORMAT FILE [options]")
        solve.add_argument("format", choices=list(FORMATS))
        solve.add_argument("file", metavar="FILE")
        _add_parameters(solve, SEARCH_OPTIONS)
    return parser
