"""OpenStreetMap files: their streets as a network, and their buildings as sites."""
