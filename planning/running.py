"""Run a tool from its options to its files. The command line, the API and the engine all come through here."""

from importlib import import_module
from pathlib import Path

from ..solvers.compiling import CompileNotice
from ..solvers.errors import InputError
from .catalogue.language import tr
from .catalogue.options import Options, check_options, plain_options
from .catalogue.parameters import Kind, OptionError, Tool
from .monitor import Monitor
from .reading import split_source
from .results.files import check_writable, write_text
from .results.geopackage import write_geopackage
from .results.report import report_html
from .results.result import Result


def explain(error: InputError | OptionError) -> str:
    """The message of bad input, in the user's language."""
    return tr(error.template, **error.values) if isinstance(error, InputError) else str(error)


def compile_notice(monitor: Monitor) -> CompileNotice:
    return CompileNotice(
        lambda: monitor.note(tr("Compiling the search for this computer. It takes up to half a minute, once."))
    )


def _check_outputs(tool: Tool, options: Options) -> None:
    given = [(item, options[item.name]) for item in tool.parameters if isinstance(options[item.name], str)]
    inputs = [split_source(value)[0] for item, value in given if item.kind in (Kind.LAYER, Kind.FILE)]
    for suffix, path in [(item.suffix, Path(value)) for item, value in given if item.kind is Kind.OUTPUT]:
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError("{file} is one of the inputs, and would be lost. Choose another name.", file=str(path))
        if path.suffix.lower() != suffix:
            raise InputError("The name of {file} must end in {suffix}.", file=str(path), suffix=suffix)
        check_writable(path)


def run_tool(tool: Tool, given: Options, monitor: Monitor) -> Result:
    options = check_options(tool, given)
    _check_outputs(tool, options)
    with compile_notice(monitor).installed():
        result: Result = import_module(f".{tool.name}.tool", __package__).run(options, monitor)
    result.warnings, result.parameters = monitor.warnings, plain_options(tool, options)
    if options["out"]:
        monitor.stage(tr("Writing the result"))
        write_geopackage(result, Path(options["out"]))
    if options["report"]:
        write_text(Path(options["report"]), report_html(result))
    return result
