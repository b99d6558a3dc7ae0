"""Layer tables: a user's laminate, read from a text file or a workbook."""

from enor.tables.limits import MAX_LAYERS, MAX_TABLE_BYTES
from enor.tables.reading import example_tables, read_table, read_table_file
from enor.tables.table import LayerTable, Scale
from enor.tables.units import KNOWN_UNITS

__all__ = [
    "KNOWN_UNITS",
    "MAX_LAYERS",
    "MAX_TABLE_BYTES",
    "LayerTable",
    "Scale",
    "example_tables",
    "read_table",
    "read_table_file",
]
