"""`removed/<source>/`: every row that a pull has taken out of the inbox. No run reads it, and nothing empties it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.pulling import swap
from railrel_pipeline.pulling.files import open_file
from railrel_pipeline.pulling.moments import written_moments
from railrel_pipeline.pulling.roles import Reading


@contextmanager
def keeping(folder: Path, files: list[tuple[str, Path]], inbox: Path) -> Iterator[None]:
    """Have these files on disk, each named by the time and its cause, before the inbox changes. They are taken back
    only if the inbox is known to be as it was."""
    stamp, kept = f"{datetime.now():%Y-%m-%d_%H%M%S}", []
    try:
        for cause, file in files:
            folder.mkdir(parents=True, exist_ok=True)
            names = (folder / f"{stamp}{f'_{number}' if number > 1 else ''}_{cause}.parquet" for number in count(1))
            swap.copy_to_disk(file, folder / ".unfinished")
            kept.append(next(path for path in names if not path.exists()))
            rename(folder / ".unfinished", kept[-1])
        yield
    except OSError:
        if not swap.is_unfinished(inbox):
            for path in kept:
                with suppress(OSError):
                    path.unlink()
        raise


def deleted_moments(folder: Path, reading: Reading) -> pa.Table:
    """The starts of the rows that earlier pulls took for deleted."""
    found = []
    for path in folder.glob("*_deleted.parquet"):
        with suppress(UserError, OSError, pa.ArrowException):  # the folder is the user's to change
            if (file := open_file(path)) and (
                start := file.origin.time_column or reading.roles(file.schema.names).start
            ):
                found += [written_moments(table[start], reading.settings.date_order) for _, table in file.tables(start)]
    return pa.table({"moment": pa.chunked_array(found, pa.timestamp("us")).unique()})
