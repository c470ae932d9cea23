"""Files that are put together from kept parts."""

import os

import pyarrow.parquet as pq
import pytest

from railrel_pipeline.core.messages import set_language
from railrel_pipeline.core.warehouse import connect, parquet_source
from railrel_pipeline.engine import kept
from railrel_pipeline.engine.kept import PartedFile
from railrel_pipeline.engine.parquet_join import UnlikeFilesError, join_parquet


def made_anew(path, signatures, *, trusted=True):
    """Write a file whose parts are their signatures twice. Returns the parts that had to be made."""
    made = []
    parts = {one: lambda one=one: made.append(one) or one.encode() * 2 for one in signatures}
    PartedFile(path, trusted=trusted).write(parts)
    assert path.read_text() == "".join(one * 2 for one in signatures)
    return "".join(made)


def test_only_new_parts_are_made_and_none_is_left_behind(tmp_path):
    path = tmp_path / "file"
    assert [made_anew(path, parts) for parts in ("abc", "cdb", "a")] == ["abc", "d", "a"]
    written = path.stat().st_mtime_ns
    assert (made_anew(path, "a"), path.stat().st_mtime_ns) == ("", written)
    assert made_anew(path, "a", trusted=False) == "a"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["file", "file.parts"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path, patch: (path.write_text("xxxx"), os.utime(path, (1, 1))),
        lambda path, patch: path.unlink(),
        lambda path, patch: path.with_suffix(".parts").write_text('["'),
        lambda path, patch: set_language("ru"),
        lambda path, patch: patch.setattr(kept, "package_version", lambda: "other code"),
    ],
)
def test_no_part_is_kept_of_a_file_that_is_in_doubt(tmp_path, monkeypatch, spoil):
    made_anew(tmp_path / "file", "ab")
    spoil(tmp_path / "file", monkeypatch)
    assert made_anew(tmp_path / "file", "abc") == "abc"


def test_a_write_that_is_cut_short_leaves_the_earlier_parts(tmp_path):
    made_anew(tmp_path / "file", "ab")
    with pytest.raises(ZeroDivisionError):
        PartedFile(tmp_path / "file", trusted=True).write({"b": bytes, "c": lambda: bytes(1 // 0)})
    assert made_anew(tmp_path / "file", "abc") == "c"


def test_joined_parquet_files_read_as_one_in_duckdb_and_arrow(tmp_path):
    con, joined = connect(), tmp_path / "joined.parquet"
    con.execute(
        """
        CREATE TABLE t AS SELECT
            i - 20000 AS i, i / 7 AS real, nullif(i % 3, 0) = 1 AS flag, 'ШЧ-' || i % 5 AS repeated,
            md5(i::TEXT) AS own, ['a', 'b'][i % 3]::ENUM('a', 'b') AS coded, DATE '2024-01-01' + i::INT AS day,
            TIMESTAMP '2024-01-01' + to_minutes(i) AS moment, i::DECIMAL(18, 2) AS fixed, [i, 1] AS list
        FROM range(40000) AS r(i)
        """
    )

    def part(rows):
        con.execute(f"COPY (SELECT try(COLUMNS(*)) FROM {rows}) TO '{tmp_path / 'part.parquet'}' (ROW_GROUP_SIZE 2048)")
        return (tmp_path / "part.parquet").read_bytes()

    assert join_parquet([part(f"t WHERE {rows}") for rows in ("i < 0", "false", "i = 0", "i > 0")], joined) == 40000
    assert pq.read_metadata(joined).num_row_groups > 15  # so many that the footer lists them in another form
    for where in ("true", "i = 19999", "repeated = 'ШЧ-4'"):
        found = con.sql(f"FROM {parquet_source(joined)} WHERE {where} ORDER BY i").to_arrow_table()
        stored = con.sql(f"SELECT * REPLACE (coded::TEXT AS coded) FROM t WHERE {where} ORDER BY i")
        assert found.equals(stored.to_arrow_table())
    part("t")
    assert pq.read_table(joined).sort_by("i").equals(pq.read_table(tmp_path / "part.parquet").sort_by("i"))
    with pytest.raises(UnlikeFilesError):
        join_parquet([part("(SELECT 1 AS a)"), part("(SELECT 1 AS b)")], joined)
