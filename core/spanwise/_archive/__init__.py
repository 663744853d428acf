"""Results saved whole."""
