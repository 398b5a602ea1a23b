"""A user's table as it comes: any encoding, separator, number style or letter case."""

from .reading import read_table
from .table import Table

__all__ = ["Table", "read_table"]
