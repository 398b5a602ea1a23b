"""Arrays in, arrays out: nothing here knows of geometry, pandas or QGIS."""

from ..old_paths import keep_old_paths

keep_old_paths()
