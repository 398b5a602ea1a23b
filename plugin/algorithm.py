"""Any tool of the catalogue as a Processing algorithm."""

from __future__ import annotations

import json
import tempfile
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QIcon

from ..planning.catalogue.language import RESOURCES, tr
from ..planning.catalogue.options import check_value
from ..planning.catalogue.parameters import Kind, OptionError, Parameter, Tool
from .engine_link import EngineError, Message, run_job
from .open_output import check_replaceable, release
from .processing_parameters import as_option, define, is_typed_number, names_a_file, read_value
from .result_layers import add_result_group, layer_source, show_only

Values = dict[str, Any]


def _show(event: Message, feedback: QgsProcessingFeedback) -> None:
    if event["event"] == "stage":
        feedback.setProgressText(event["text"])
        feedback.setProgress(0)
    elif event["event"] == "progress":
        feedback.setProgress(100 * event["fraction"])
    elif event["event"] == "note":
        feedback.pushInfo(event["text"])
    elif event["event"] == "warning":
        feedback.pushWarning(event["text"])


def _problem(parameter: Parameter, value: Any) -> str:
    try:
        check_value(parameter, value)
    except OptionError as error:
        return str(error)
    return ""


class ToolAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self._tool = tool
        self._values: Values = {}
        self._done: Message | None = None
        self._refusal: EngineError | None = None
        self._load = False

    def createInstance(self) -> ToolAlgorithm:
        return ToolAlgorithm(self._tool)

    def name(self) -> str:
        return self._tool.name

    def displayName(self) -> str:
        return tr(self._tool.title)

    def icon(self) -> QIcon:
        return QIcon(str(RESOURCES / "icons" / "tabuleiro.svg"))

    def shortHelpString(self) -> str:
        main = [item for item in self._tool.parameters if not item.advanced]
        lines = [f"<b>{escape(tr(item.label))}</b>: {escape(tr(item.help))}" for item in main]
        return "\n".join([escape(tr(self._tool.help)), *lines])

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        for parameter in self._tool.parameters:
            self.addParameter(define(parameter))
        self.addParameter(QgsProcessingParameterBoolean("LOAD", tr("Add the result to the map"), True))
        for layer in self._tool.layers:
            self.addOutput(QgsProcessingOutputVectorLayer(f"{layer.name.upper()}_LAYER", tr(layer.title)))
        if any(parameter.name == "method" for parameter in self._tool.parameters):
            self.addOutput(QgsProcessingOutputNumber("OBJECTIVE", tr("Objective")))
            self.addOutput(QgsProcessingOutputNumber("BOUND", tr("Proven bound")))
            self.addOutput(QgsProcessingOutputBoolean("FEASIBLE", tr("Feasible")))
        self.addOutput(QgsProcessingOutputString("SUMMARY", tr("Summary")))
        self.addOutput(QgsProcessingOutputString("FIGURES", tr("All figures, as JSON")))

    def checkParameterValues(self, parameters: Values, context: QgsProcessingContext) -> tuple[bool, str]:
        """Files and the names of choices are left to the engine, which knows more of them than QGIS does."""
        for parameter in self._tool.parameters:
            definition = self.parameterDefinition(parameter.name.upper())
            value = parameters.get(parameter.name.upper())
            named_choice = parameter.kind is Kind.CHOICE and isinstance(value, str) and not value.isdigit()
            if (value is None and not parameter.required) or named_choice or names_a_file(value):
                continue
            if is_typed_number(parameter, value):
                if problem := _problem(parameter, value):
                    return False, problem
            elif not definition.checkValueIsAcceptable(value, context):
                return False, tr("{label} is missing or cannot be used.", label=tr(parameter.label))
        return True, ""

    def prepareAlgorithm(self, parameters: Values, context: QgsProcessingContext, feedback: Any) -> bool:
        try:
            self._values = {item.name: read_value(self, item, parameters, context) for item in self._tool.parameters}
            check_replaceable(context.project(), Path(self._values["out"]))
        except EngineError as error:
            self._refusal = error  # QGIS would put its own words on an error raised here
        self._load = self.parameterAsBoolean(parameters, "LOAD", context)
        return True

    def _run(self, feedback: QgsProcessingFeedback) -> Message | None:
        if self._refusal is not None:
            raise self._refusal
        with tempfile.TemporaryDirectory(prefix="tabuleiro-") as folder:
            options = {
                item.name: as_option(item, self._values[item.name], Path(folder), feedback.isCanceled)
                for item in self._tool.parameters
            }
            request = {"tool": self._tool.name, "options": options}
            return run_job(request, lambda event: _show(event, feedback), feedback.isCanceled)

    def processAlgorithm(self, parameters: Values, context: QgsProcessingContext, feedback: Any) -> Values:
        try:
            done = self._run(feedback)
        except EngineError as error:
            failure = str(error)
        else:
            return self._outputs(done, feedback) if done else {}
        raise QgsProcessingException(failure)  # outside the handler, or QGIS would print a traceback

    def _outputs(self, done: Message, feedback: QgsProcessingFeedback) -> Values:
        self._done = done
        for sentence in done["summary"]:
            feedback.pushInfo(sentence)
        files = [item.name for item in self._tool.parameters if item.kind is Kind.OUTPUT]
        return {
            **{name.upper(): self._values[name] for name in files if self._values[name]},
            **{
                f"{item.name.upper()}_LAYER": layer_source(self._values["out"], item.name) for item in self._tool.layers
            },
            **{
                key.upper(): done["figures"][key]
                for key in ("objective", "bound", "feasible")
                if key in done["figures"]
            },
            "SUMMARY": " ".join(done["summary"]),
            "FIGURES": json.dumps(done["figures"]),
        }

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> Values:
        # Inside a model, older versions of QGIS call this in the background, where the map is out of bounds.
        project = context.project()
        out = self._values.get("out", "")
        if self._done and project and QThread.currentThread() == QgsApplication.instance().thread():
            if release(project, Path(out)) or self._load:
                show_only(project, add_result_group(project, self._tool, out, self._done).record["id"])
            if self._load and Path(QgsProcessingUtils.tempFolder()) in Path(out).parents:
                feedback.pushWarning(
                    tr("QGIS deletes a temporary result when it closes. Export it from the Tabuleiro panel.")
                )
        return {}
