import zipfile

import processing
from qgis.core import QgsVectorLayer

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options


def test_buses_gives_layers_tables_and_a_feed(project, tmp_path):
    parameters = {name.upper(): value for name, value in demo_options(TOOLS["buses"]).items()}
    parameters |= {"ROUTES": "1,2", "TIME_LIMIT": 0, "FEED_OUT": str(tmp_path / "blocks.zip")}
    outputs = processing.run("tabuleiro:buses", parameters)
    names = [node.layer().name() for node in project.layerTreeRoot().findGroup("Schedule buses").findLayers()]
    assert {"Depots", "Empty runs", "Blocks", "Trips"} <= set(names)
    buses = sum(depot["buses"] for depot in QgsVectorLayer(outputs["DEPOTS_LAYER"]).getFeatures())
    assert QgsVectorLayer(outputs["BLOCKS_LAYER"]).featureCount() == buses > 0
    assert b"block_id" in zipfile.ZipFile(outputs["FEED_OUT"]).read("trips.txt")
