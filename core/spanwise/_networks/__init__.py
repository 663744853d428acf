"""Immutable weighted graphs, however they are stored, and chains of their edges."""
