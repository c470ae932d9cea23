"""The page finds a row by binary search, and a sheet lists the worst first, so a query's order must hold."""

import pyarrow as pa
import pytest

from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.report.pack import pack_table
from railrel_pipeline.report.parts import fetch


def test_sorted_rows_arrive_sorted_from_many_threads():
    with connect(threads="8", preserve_insertion_order="false") as con:
        con.execute("CREATE TABLE t AS SELECT i * 7 % 20000 AS slot FROM range(20000) AS r(i)")
        for _ in range(30):
            assert fetch(con, "FROM t ORDER BY slot")["slot"].to_pylist() == list(range(20000))


def test_no_page_is_made_of_unsorted_slots():
    with pytest.raises(ValueError, match="verdicts is not sorted"):
        pack_table("verdicts", pa.table({"slot": [2, 3, 1]}))
