"""How large a file, and what it holds, may be. Each limit is far above real use."""

MEGABYTE = 1_000_000

TEXT_BYTES = 20 * MEGABYTE  # Files that are read whole. Tables are streamed instead.
TOML_BYTES = 5 * MEGABYTE
TOML_NESTING = 20

ROWS_BEFORE_HEADER = 100
COLUMNS = 16_384
CELL_CHARACTERS = 1_000_000
LINE_CHARACTERS = 5_000_000

ZIP_MEMBERS = 10_000
UNPACKED_BYTES = 2_000 * MEGABYTE
UNPACKED_IN_MEMORY_BYTES = 200 * MEGABYTE  # The parts of a workbook that cannot be streamed.
PACKING_RATIO = 200  # Real workbooks reach about 30.

INSTRUMENT_ID_CHARACTERS = 32
ITEM_ID_CHARACTERS = 100
ITEMS = 5_000
OPTIONS = 5_000
OPTIONS_IN_ALL = 200_000
SCORES = 2_000
RULES = 1_000
TABLE_ROWS = 5_000
EXTENDS_DEPTH = 10
EXPRESSION_CHARACTERS = 20_000
EXPRESSION_DEPTH = 150

ANSWER_CHARACTERS = 4_096  # One Telegram message.
TEXT_ANSWER_BYTES = 32_767  # As UTF-8. SPSS and xlsx hold no longer text in a cell.
