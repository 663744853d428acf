"""Results as text, as files, and as objects of other libraries. Each library is imported only when asked for."""
