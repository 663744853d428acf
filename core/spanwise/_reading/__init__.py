"""Files and the graphs of other libraries as networks, and sites placed on them."""
