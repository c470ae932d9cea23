"""Where and when the failures took place that `keep` and `skip` left out, so that a run can look for their twins."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.sources.common import ID, LENGTH, OBJECT, start
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.file_report import SheetReport
from railrel_pipeline.intake.formats.grid import BadFile, Block
from railrel_pipeline.intake.rows.convert import Converter
from railrel_pipeline.intake.rows.timing import Clocks
from railrel_pipeline.schemas.base import arrow_schema
from railrel_pipeline.schemas.inputs import LEFT_OUT_FAILURES

_READ = {one.name for one in (OBJECT, ID, *start(), *LENGTH)} | {"kind"}


class LeftOutReader:
    """A row that was left out may hold anything. So one that cannot be read is passed over without a word."""

    def __init__(self, source: Source, settings: SourceSettings, register: Register | None, clocks: Clocks) -> None:
        fields = tuple(one for one in source.fields if one.name in _READ)
        narrow = replace(source, schema=LEFT_OUT_FAILURES, fields=fields, derive=None, counts_only={})
        self.converter = Converter(narrow, settings, register, clocks)

    def note(self, sheet: SheetReport, block: Block, left_out: np.ndarray) -> None:
        """Add these rows of a block to the report of its file."""
        if not left_out.any():
            return
        rows = Block(block.rows[left_out], [column.filter(left_out) for column in block.columns], block.encoding)
        given = {"file": pa.repeat(sheet.file.name, len(rows))}
        try:
            converted = self.converter.convert(rows, replace(sheet.layout, filters={}), given, sheet.quiet_resolver)
        except BadFile:
            return
        sheet.file.holds_until(converted.remarks.stale_on(slice(None)))
        read = converted.accepted.cast(arrow_schema(LEFT_OUT_FAILURES))
        sheet.file.left_out.append(read.filter(pc.not_equal(read["kind"], "prefailure").fill_null(True)))
