"""Problems, results and guarantees."""
