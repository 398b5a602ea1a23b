"""From the calls tool's options to its result."""

from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..results.result import Result
from .case import load_case
from .charts import study_charts
from .figures import study_figures
from .layers import study_layers
from .study import study_log
from .wording import study_summary, study_warnings


def run(options: Options, monitor: Monitor) -> Result:
    study = study_log(load_case(options, monitor), monitor)
    figures = study_figures(study)
    for text in study_warnings(study, figures):
        monitor.warn(text)
    summary = study_summary(study, figures)
    layers = study_layers(study, figures)
    return Result("calls", figures, summary, layers, list(study_charts(study)), study.case.network.credits)
