"""Other libraries' graphs, in and out. Each library is imported only once a caller has brought it."""
