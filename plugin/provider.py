"""Tabuleiro's entry in the Processing toolbox."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..planning.catalogue import TOOLS
from ..planning.catalogue.language import RESOURCES
from .algorithm import ToolAlgorithm
from .setup.algorithm import SetupAlgorithm


class TabuleiroProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "tabuleiro"

    def name(self) -> str:
        return "Tabuleiro"

    def icon(self) -> QIcon:
        return QIcon(str(RESOURCES / "icons" / "tabuleiro.svg"))

    def loadAlgorithms(self) -> None:
        for tool in TOOLS.values():
            self.addAlgorithm(ToolAlgorithm(tool))
        self.addAlgorithm(SetupAlgorithm())
