"""Graph files, edge tables and point clouds."""
