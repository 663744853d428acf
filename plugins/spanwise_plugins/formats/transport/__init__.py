"""The networks and demand of transport models: TNTP and GMNS."""
