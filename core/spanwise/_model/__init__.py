"""Networks, problems and results."""
