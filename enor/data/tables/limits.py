"""The sizes past which a table is refused."""

MAX_TABLE_BYTES = 10_000_000
MAX_LOG_BYTES = 100_000_000
MAX_LOG_ROWS = 1_000_000
MAX_CURVES = 2_000
MAX_LAYERS = 20_000
MAX_ROWS = 1_048_576  # empty ones included; a spreadsheet has no more
MAX_LINE = 100_000  # characters
MAX_HEADER_ROW = 1_000
MAX_HEADINGS = 1_000

# Within these, no rescaled value or scale can overflow or vanish.
SMALLEST, LARGEST = 1e-30, 1e30
LOWEST_Q, HIGHEST_Q = 5, 10**9  # below the lowest, a wave fades before it has crossed the model's horizon
