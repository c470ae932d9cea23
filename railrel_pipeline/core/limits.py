"""How large an input may be. Each limit is far above real use; past it a file is refused before it is read."""

MB = 1 << 20
STREAMED_FILE_BYTES = 50_000 * MB
"""CSV and Parquet, which are read a block at a time."""
WHOLE_FILE_BYTES = 200 * MB
"""Workbooks and HTML, which are held in memory."""
UNPACKED_BYTES = 1_000 * MB
SHEET_CELLS = 50_000_000
LINE_BYTES = 4 * MB
CELL_CHARACTERS = 32_767
"""As in Excel."""
