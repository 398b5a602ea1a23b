"""Geodata in, layers out: nothing here knows of QGIS."""
