"""How many rows each file has in each month, counted as they are read so that no one need scan a raw table."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime

import numpy as np
import pyarrow as pa

_MONTHS = pa.list_(pa.struct({"month": pa.timestamp("us"), "rows": pa.int64()}))


class MonthCounts:
    def __init__(self) -> None:
        self._rows: dict[str, Counter[datetime]] = defaultdict(Counter)

    def counted(self, table: pa.Table) -> pa.Table:
        """The same rows. Those of a source without `started_at` lie in no month."""
        if "started_at" in table.column_names:
            for batch in table.select(["file", "started_at"]).to_batches():
                if len(batch):
                    self._add(batch["file"].dictionary_encode(), batch["started_at"].to_numpy())
        return table

    def _add(self, files: pa.DictionaryArray, starts: np.ndarray) -> None:
        first, last = (moment.astype("datetime64[M]") for moment in (starts.min(), starts.max()))
        months = np.arange(first, last + 1).astype(starts.dtype)
        pairs = files.indices.to_numpy() * np.int64(len(months)) + months.searchsorted(starts, side="right") - 1
        names = files.dictionary.to_pylist()
        for pair, rows in zip(*np.unique(pairs, return_counts=True), strict=True):
            file, month = divmod(pair, len(months))
            self._rows[names[file]][months[month].item()] += int(rows)

    def of_files(self, files: Iterable[str]) -> pa.Array:
        """The ledger's column `months`."""
        return pa.array([sorted(self._rows[file].items()) for file in files], _MONTHS)
