"""What runs inside QGIS. It imports only `qgis`, the standard library and the tool catalogue."""

from ..old_paths import keep_old_paths

keep_old_paths()
