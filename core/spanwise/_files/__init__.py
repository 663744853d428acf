"""Choosing readers and writers, and the tables that describe a problem."""
