"""The command line: the only part of Spanwise that prints."""
