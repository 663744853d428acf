"""What is made of the routes across a raster: corridors, cost distances and straight lines."""
