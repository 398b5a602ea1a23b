"""Arrays in, arrays out: nothing here knows of geometry, pandas or QGIS."""
