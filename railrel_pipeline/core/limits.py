"""How large an input may be. Each limit is far above real use; past it a file is refused before it is read."""

MB = 1 << 20
STREAMED_FILE_BYTES = 50_000 * MB
"""CSV and Parquet, which are read a block at a time."""
WHOLE_FILE_BYTES = 200 * MB
"""Workbooks and HTML, which are held in memory."""
UNPACKED_BYTES = 1_000 * MB
"""A workbook's parts together."""
TEXT_BYTES = 1_000 * MB
"""The cells of a workbook, or of one block of Parquet. A text that is stored once counts for each cell that has it."""
ARCHIVE_BYTES = 5_000 * MB
"""The files of a ZIP archive together, unpacked."""
ARCHIVE_FILES = 2_000
FILLED_COLUMNS = 1_000
COLUMNS = 16_384
"""Empty ones included; as in Excel."""
SHEET_CELLS = 50_000_000
LINE_BYTES = 4 * MB
CELL_CHARACTERS = 32_767
"""As in Excel."""
