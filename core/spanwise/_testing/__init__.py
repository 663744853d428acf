"""The parts of `spanwise.testing`."""
