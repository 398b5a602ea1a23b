"""An empty project in an empty profile. Any other class of QGIS accepts every call and does nothing."""

from functools import cache
from unittest.mock import MagicMock

from .PyQt.QtCore import QObject
from .PyQt.QtGui import QIcon
from .PyQt.QtNetwork import QNetworkProxy

QgsApplication = MagicMock()
QgsApplication.getThemeIcon.return_value = QIcon()

QgsNetworkAccessManager = MagicMock()
QgsNetworkAccessManager.instance().fallbackProxy.return_value = QNetworkProxy()

QgsProject = MagicMock()
QgsProject.instance().readEntry.return_value = ("", False)
QgsProject.instance().homePath.return_value = ""
QgsProject.instance().absolutePath.return_value = ""
QgsProject.instance().mapLayer.return_value = None
QgsProject.instance().readPath.side_effect = str
QgsProject.instance().writePath.side_effect = str

QgsSettings = MagicMock()
QgsSettings().value.side_effect = lambda key, default=None, *_, **__: default

QgsVectorLayer = MagicMock()
QgsVectorLayer().isValid.return_value = False


class QgsTask(QObject):
    pass


@cache
def __getattr__(name):
    if not name.startswith("Qg"):
        raise AttributeError(name)
    return MagicMock(name=name)
