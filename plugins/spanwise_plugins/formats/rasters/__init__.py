"""Cost rasters."""
