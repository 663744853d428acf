"""The parts of `spanwise.search`."""
