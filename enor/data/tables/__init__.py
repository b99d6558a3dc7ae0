"""Layer tables: a user's laminate, read from a text file, a workbook or a well log."""

from enor.data.tables.limits import HIGHEST_Q, LOWEST_Q, MAX_LAYERS, MAX_LOG_BYTES, MAX_TABLE_BYTES
from enor.data.tables.reading import example_tables, read_table, read_table_file
from enor.data.tables.table import LayerTable, Scale
from enor.data.tables.units import STORED_UNITS

__all__ = [
    "HIGHEST_Q",
    "LOWEST_Q",
    "MAX_LAYERS",
    "MAX_LOG_BYTES",
    "MAX_TABLE_BYTES",
    "STORED_UNITS",
    "LayerTable",
    "Scale",
    "example_tables",
    "read_table",
    "read_table_file",
]
