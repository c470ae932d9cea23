"""A ZIP archive of exports is read as a folder."""

import pytest

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.intake.formats.archives import with_members
from railrel_pipeline.intake.reader import Reader
from tests.helpers.file_forms import as_csv, as_xlsx, as_zip

TABLE = [["object", "started_at", "duration_h", "category"], ["МГА", "13/04/2017 09:35", 1, 1]]


def files_of_rows(folder, content):
    (folder / "a.zip").write_bytes(content)
    reader = Reader(all_sources()["asu_sh2"])
    return sorted(reader.whole(reader.read(with_members({"a.zip": folder / "a.zip"}).items()))["file"].to_pylist())


def test_each_member_is_a_file(tmp_path):
    parts = {
        "май/1.csv": as_csv(TABLE),
        "../2.xlsx": as_xlsx({"a": TABLE}),
        "xxxx.csv": as_csv(TABLE, encoding="cp1251"),
    }
    litter = {"май/": "", "__MACOSX/._1.csv": "x", "~$2.xlsx": "x", "Thumbs.db": "x"}
    # Windows writes a Russian name in cp866.
    content = as_zip(parts | litter).replace(b"xxxx", "июнь".encode("cp866"))
    assert files_of_rows(tmp_path, content) == ["a.zip/../2.xlsx", "a.zip/июнь.csv", "a.zip/май/1.csv"]
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_a_workbook_named_zip_is_a_workbook(tmp_path):
    assert files_of_rows(tmp_path, as_xlsx({"a": TABLE})) == ["a.zip"]


def spoilt(content, marker, offset, byte):
    at = content.index(marker) + offset
    return content[:at] + bytes([byte]) + content[at + 1 :]


ONE = as_zip({"1.csv": as_csv(TABLE)})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ONE[:-30], "a.zip: the file is damaged"),
        (spoilt(ONE, b"1.csv", 20, 0), "a.zip/1.csv: the file is damaged"),
        (spoilt(ONE, b"PK\x01\x02", 8, 1), "a.zip: it is protected by a password"),
        (spoilt(ONE, b"PK\x01\x02", 10, 9), "a.zip: the archive is packed by a method"),
        (as_zip({}), "a.zip: the archive is empty"),
        (as_zip({"b.zip": ONE}), "a.zip/b.zip: this is an archive"),
        (as_zip({"readme.txt": "Выгрузка за май"}), "a.zip/readme.txt: no header"),
    ],
    ids=["cut", "spoilt", "password", "method", "empty", "nested", "not a table"],
)
def test_a_bad_archive_is_refused(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        files_of_rows(tmp_path, content)


@pytest.mark.parametrize(("limit", "value"), [("ARCHIVE_FILES", 0), ("ARCHIVE_BYTES", 10)])
def test_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(UserError, match="split or unpack it"):
        files_of_rows(tmp_path, ONE)
