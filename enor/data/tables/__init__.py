"""Layer tables: a user's laminate, read from a text file or a workbook."""

from enor.data.tables.limits import MAX_LAYERS, MAX_TABLE_BYTES
from enor.data.tables.reading import example_tables, read_table, read_table_file
from enor.data.tables.table import LayerTable, Scale
from enor.data.tables.units import KNOWN_UNITS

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
