"""Text files and tables as people save them, for readers and writers. All built-in formats go through here."""

from spanwise._exports.table_writing import write_table
from spanwise._reading.table import PLACE_COLUMNS, Table, read_table
from spanwise._reading.text import read_bytes, read_text

__all__ = ["PLACE_COLUMNS", "Table", "read_bytes", "read_table", "read_text", "write_table"]
