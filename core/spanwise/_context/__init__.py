"""How a run is carried out: its seed, its workers and its progress."""
