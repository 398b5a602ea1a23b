"""What runs inside QGIS. It imports only `qgis`, the standard library and the tool catalogue."""
