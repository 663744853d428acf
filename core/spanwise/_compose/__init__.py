"""Several methods at once: in a chain, side by side, or over a range of one parameter."""
