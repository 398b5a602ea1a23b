import re
import sqlite3
from contextlib import closing

from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QFontInfo


def drawn_fonts(layer):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(600, 600))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    return [QFontInfo(label.labelFont) for label in results.labelsWithinRect(layer.extent())]


def test_labels_are_bold_without_a_weight_that_depends_on_qt(panel, finish):
    panel.streets.next.click()
    panel.question.choose("facilities")
    panel.question.form["iterations"].set_value(1)
    run = finish()
    assert {font.bold() for font in drawn_fonts(run.layers()["sites"])} == {True}
    with closing(sqlite3.connect(run.geopackage())) as database:
        styles = "".join(style for (style,) in database.execute("SELECT styleQML FROM layer_styles"))
    assert set(re.findall('fontWeight="(.*?)"', styles)) == {"-1"}
