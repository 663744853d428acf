"""Cost surfaces from raw layers."""
