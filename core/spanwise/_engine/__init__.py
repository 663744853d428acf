"""Running methods and checking what they return."""
