"""Run a tool from its options to its files. The command line, the API and the engine all come through here."""

from importlib import import_module
from pathlib import Path
from typing import Any

from ...solvers.errors import InputError
from ..catalogue.follow_ups import START_FROM
from ..catalogue.language import tr
from ..catalogue.options import Options, check_options, plain_options
from ..catalogue.parameters import Kind, Tool
from ..opening.journal import recording
from ..opening.reading import split_source
from ..results.files import check_writable
from ..results.geopackage import read_record
from ..results.inputs import Subsets, describe_inputs
from ..results.result import Result
from ..results.saving import save_result
from .going_on import relaying
from .monitor import Monitor
from .notices import compile_notice
from .notices import explain as explain
from .record import record_run


def _check_outputs(tool: Tool, options: Options) -> None:
    given = [(item, options[item.name]) for item in tool.parameters if isinstance(options[item.name], str)]
    inputs = [split_source(value)[0] for item, value in given if item.kind in (Kind.LAYER, Kind.FILE)]
    for suffix, path in [(item.suffix, Path(value)) for item, value in given if item.kind is Kind.OUTPUT]:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError("{file} is one of the inputs, and would be lost. Choose another name.", file=str(path))
        if path.suffix.lower() != suffix:
            raise InputError("The name of {file} must end in {suffix}.", file=str(path), suffix=suffix)
        check_writable(path)


def _earlier_answer(tool: Tool, options: Options) -> dict[str, Any] | None:
    if not options.get(START_FROM):
        return None
    record = read_record(options[START_FROM])
    if record["tool"] != tool.name:
        file = Path(options[START_FROM]).name
        raise InputError("{file} is a result of another tool. Choose one of this tool's.", file=file)
    return record.get("answer", {})


def run_tool(tool: Tool, given: Options, monitor: Monitor, subsets: Subsets | None = None) -> Result:
    options = check_options(tool, given)
    _check_outputs(tool, options)
    for parameter in tool.parameters:
        if parameter.is_given_in_vain(options):
            monitor.warn(tr("{option:{name}} has no bearing on this question, and was not used.", name=parameter.name))
    with (
        compile_notice(monitor).installed(),
        recording(options, monitor.warn) as journal,
        relaying(_earlier_answer(tool, options), monitor.warn) as relay,
    ):
        result: Result = import_module(f"..{tool.name}.tool", __package__).run(options, monitor)
    result.answer = relay.latest
    describe_inputs(result, tool, journal, subsets or {})
    result.warnings = monitor.warnings
    result.parameters = plain_options(tool, options)
    record_run(result, options)
    if options["out"]:
        monitor.stage(tr("Writing the result"))
    save_result(result, options["out"], options["report"])
    return result
