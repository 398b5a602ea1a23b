"""Set-up as a Processing algorithm, for `qgis_process` and for repairing an engine."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterFile,
)

from ...planning.catalogue.language import tr
from ..environment import engine_folder, python_in
from .failures import SetupCancelledError, SetupError
from .installer import Choices, Installer
from .widget import what_is_downloaded


class SetupAlgorithm(QgsProcessingAlgorithm):
    def createInstance(self) -> SetupAlgorithm:
        return SetupAlgorithm()

    def name(self) -> str:
        return "setup"

    def displayName(self) -> str:
        return tr("Set up or repair the engine")

    def shortHelpString(self) -> str:
        return tr("Builds the engine that all of Tabuleiro's tools need.") + " " + what_is_downloaded()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        kinds = QgsProcessingParameterFile.Behavior
        for name, label, kind in (
            ("WHEELS", tr("With no internet: a folder of libraries (.whl files)"), kinds.Folder),
            ("PYTHON", tr("The Python to use (3.11 or newer)"), kinds.File),
        ):
            # QGIS's own filter would refuse a name with no dot, such as python3.
            self.addParameter(QgsProcessingParameterFile(name, label, kind, optional=True, fileFilter="(*)"))
        self.addOutput(QgsProcessingOutputFile("ENGINE", tr("The engine's Python")))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        steps: set[str] = set()

        def report(step: str, share: float) -> None:
            if step not in steps:
                steps.add(step)
                feedback.setProgressText(step)
            feedback.setProgress(100 * share)

        given = [self.parameterAsFile(parameters, name, context) for name in ("WHEELS", "PYTHON")]
        choices = Choices(*(Path(path).absolute() if path else None for path in given))
        try:
            Installer(choices, report, feedback.isCanceled).run()
        except SetupCancelledError:
            return {}
        except SetupError as error:
            failure = str(error)
        else:
            feedback.pushInfo(tr("The engine is ready."))
            return {"ENGINE": str(python_in(engine_folder()))}
        raise QgsProcessingException(failure)  # outside the handler, or QGIS would print a traceback
