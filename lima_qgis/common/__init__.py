"""What every part of the plugin uses: the log, settings, files, geometries and metres."""
