"""Write the next files of the inbox. This is the one way by which a stored row can leave it.

Every row of a file that is to be replaced goes to exactly one place: it is in the answer as it was, it is carried over,
or it goes to `removed/`. So no misjudgement elsewhere can destroy a row.
"""

from collections import Counter
from dataclasses import replace
from datetime import tzinfo
from itertools import count
from pathlib import Path

import numpy as np
import pyarrow as pa

from railrel_pipeline.pulling import files, removed, repair
from railrel_pipeline.pulling.fates import Fate, Fates
from railrel_pipeline.pulling.files import Origin, PulledFile
from railrel_pipeline.pulling.moments import is_time, moments, newest
from railrel_pipeline.pulling.spool import Spool, common_type
from railrel_pipeline.pulling.swap import swap
from railrel_pipeline.pulling.window import Window


class Rewrite:
    def __init__(self, work: Path, answer: Spool, origin: Origin, zone: tzinfo | None, full: bool) -> None:
        """`zone` is that of the files of format 1, if it is proven. With `full`, no missing row is carried over."""
        self.work, self.answer, self.origin, self.zone, self.full = work, answer, origin, zone, full
        self.gone, self.standing = Spool(work / "gone"), Spool(work / "standing")
        self.aside: dict[tuple[str, Origin, tuple[str, ...]], Spool] = {}
        """Rows that are no part of the years' files, by where they go: `kept`, or the cause of their removal."""
        self.whole_files: list[tuple[str, Path]] = []
        self.outdated: list[Path] = []
        self.counts: Counter[str] = Counter()
        """The rows that go aside, by the same words."""

    def remove_whole(self, path: Path, cause: str) -> None:
        self.whole_files.append((cause, path))
        self.outdated.append(path)

    def sort(self, fates: Fates, window: Window | None) -> None:
        for file, fate in fates.of.items():
            if not self._is_untouched(file, fate, window):
                self.outdated.append(file.path)
                for first, table in file.tables():
                    for value in np.unique(part := fate[first : first + len(table)]):
                        self._send(file, table.filter(part == value), Fate(value))

    def _is_untouched(self, file: PulledFile, fates: np.ndarray, window: Window | None) -> bool:
        if self.full or (fates[file.gone :] != Fate.STANDING).any() or (fates[: file.gone] < Fate.PURGED).any():
            return False
        return file.lies_apart or bool(window and file.path.name < files.year_name(window.start.year))

    def _send(self, file: PulledFile, rows: pa.Table, fate: Fate) -> None:
        if fate == Fate.STANDING:
            self.standing.add(rows)
        elif fate in (Fate.PURGED, Fate.DOUBTFUL):
            self._send_missing(file, rows, fate)
        elif fate in (Fate.DELETED, Fate.UNSELECTED):
            self._put_aside(fate.name.lower(), file.origin, rows)
        elif fate == Fate.EDITED or file.lies_apart or not set(rows.column_names) <= set(self.answer.types):
            self._put_aside("edited", file.origin, rows)

    def _send_missing(self, file: PulledFile, rows: pa.Table, fate: Fate) -> None:
        origin = file.origin
        if not repair.is_shifted(file):
            origin = replace(origin, format=files.FORMAT)
        elif self.zone and not file.lies_apart:
            mended, origin = repair.repaired(rows, self.zone), replace(origin, format=files.FORMAT)
            if not mended.equals(rows):
                self._put_aside("shifted", file.origin, rows)
            rows = mended
        if self.full:
            self._put_aside(fate.name.lower(), origin, rows)
        elif origin.format == files.FORMAT and not file.lies_apart and self._fits(rows.schema):
            self.gone.add(rows)
        else:
            self._put_aside("kept", origin, rows)

    def _fits(self, schema: pa.Schema) -> bool:
        """Whether such rows can share a file with the answer's, and leave its starts a column of times."""
        if set(schema.names) != set(self.answer.types):
            return False
        column = self.origin.time_column
        return not column or is_time(common_type(schema.field(column).type, self.answer.types[column]))

    def _put_aside(self, where: str, origin: Origin, rows: pa.Table) -> None:
        key = where, origin, tuple(rows.column_names)
        if key not in self.aside:
            self.aside[key] = Spool(self.work / f"aside_{len(self.aside)}")
        self.aside[key].add(rows)
        self.counts[where] += len(rows)

    def draft(self, inbox: Path) -> None:
        """Write all the new files in the working folder."""
        (drafts := self.work / "drafts").mkdir()
        rows, gone, column = self.gone, self.gone.rows, self.origin.time_column
        rows.extend(self.standing)
        rows.extend(self.answer)
        mark = newest(moments(table[column]) for table in rows.tables(column)) if column else None
        files.write_years(rows, gone, replace(self.origin, time_column=column if mark else None), mark, drafts)
        free_names = (name for name in map(files.kept_name, count(1)) if not (inbox / name).exists())
        for (where, origin, _), spool in self.aside.items():
            path = drafts / next(free_names) if where == "kept" else spool.folder / "all.parquet"
            files.write_gone(spool, origin, path)
            if where != "kept":
                self.whole_files.append((where, path))

    def put_in_place(self, inbox: Path, removed_folder: Path) -> None:
        drafts = sorted((self.work / "drafts").iterdir())
        for draft in drafts:
            if (unread := inbox / draft.name).exists() and unread not in self.outdated:
                raise FileExistsError(unread)
        with removed.keeping(removed_folder, self.whole_files, inbox):
            swap(inbox, drafts, self.outdated)
