"""What every way of running a tool says of bad input and of compiling."""

from ...solvers.compiling import CompileNotice
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.parameters import OptionError
from .monitor import Monitor


def explain(error: InputError | OptionError) -> str:
    """The message of bad input, in the user's language."""
    return tr(error.template, error.plural, **error.values) if isinstance(error, InputError) else str(error)


def compile_notice(monitor: Monitor) -> CompileNotice:
    return CompileNotice(
        lambda: monitor.note(tr("Compiling the search for this computer. It takes up to half a minute, once."))
    )
