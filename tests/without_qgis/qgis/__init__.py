"""As little of QGIS as lets the plugin's own code run on a real Qt."""
