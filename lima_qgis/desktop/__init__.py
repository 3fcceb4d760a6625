"""What the plugin adds to the QGIS window: its menu and the sample data."""
