"""The files of SimCCS: cost networks, sources and sinks, and candidate networks."""
