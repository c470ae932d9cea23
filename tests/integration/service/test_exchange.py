"""Publication on made-up files: as on Linux, as on Windows, and as on Windows with a file held open."""

import errno
import os
import shutil
import time
from pathlib import Path

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.publishing import exchange
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.publishing.manifest import Entry, Manifest, Stamp
from tests.helpers.drives import give_every_file_the_id, scan_every_file
from tests.helpers.tiny import as_windows, snapshot

OLD = {"report.xlsx": b"old book", "tables/a.parquet": b"old a", "tables/b.parquet": b"b", "tables/gone.parquet": b"g"}
NEW = {"report.xlsx": b"new book", "tables/a.parquet": b"new a!", "tables/b.parquet": b"b", "more/c.csv": b"c"}
USERS = {"notes.txt": b"mine", "tables/my.parquet": b"also mine"}


def publish(out, files):
    out_folder = OutFolder(out)
    out_folder.recover()
    last = out_folder.manifest()

    def write(folder):
        stamps = {}
        for file, content in files.items():
            if file in last.files and out_folder.locate(file).read_bytes() == content:
                stamps[file] = last.files[file]
            else:
                (folder / file).parent.mkdir(exist_ok=True)
                (folder / file).write_bytes(content)
                stamps[file] = Stamp.seal(folder / file)
        gone = {file: stamp for file, stamp in last.files.items() if file not in files}
        return Manifest("now", "today", {"all": Entry("", 0, None, {}, {}, "", {}, [], stamps)}, gone)

    return out_folder.publish(write)


def seen(out):
    return {file: content for file, content in snapshot(out).items() if file != "manifest.json"}


def seen_by_railrel(out):
    out_folder = OutFolder(out)
    return {file: out_folder.locate(file).read_bytes() for file in out_folder.manifest().files}


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    out = tmp_path / "project" / "out"
    publish(out, OLD)
    for file, content in USERS.items():
        (out / file).write_bytes(content)
    return out


def states_on_the_way(out, patch):
    """A copy of the project before each change to the disk: what a reader sees then, and what a kill leaves."""
    copies = []

    def copying(real):
        def step(*args, **options):
            copies.append(shutil.copytree(out.parent, out.parent.with_name(f"state{len(copies)}")) / "out")
            return real(*args, **options)

        return step

    for module, name in [*((os, n) for n in ("rename", "replace", "link", "unlink")), (exchange, "exchange_natively")]:
        patch.setattr(module, name, copying(getattr(module, name)))
    publish(out, NEW)
    return copies


@pytest.mark.parametrize("system", ["native", "windows", "windows, held"])
def test_a_kill_at_any_step_leaves_one_whole_set(out, system):
    if system == "native" and not exchange.exchange_natively(out, out):
        pytest.skip("this system cannot exchange folders")
    with pytest.MonkeyPatch.context() as patch:
        if system != "native":
            as_windows(patch, *[out / "notes.txt"] * ("held" in system))
        states = states_on_the_way(out, patch)
    assert seen(out) == NEW | USERS
    assert {seen_by_railrel(state) == NEW for state in states} == {False, True}
    for state in states:
        committed = seen_by_railrel(state)
        assert committed in (OLD, NEW)
        if system == "native" or (system == "windows" and state.exists()):
            assert seen(state) in (OLD | USERS, NEW | USERS)
        OutFolder(state).recover()
        assert seen(state) == committed | USERS
        assert os.listdir(state.parent) == ["out"]


def test_the_folder_and_its_unchanged_files_stay_the_same_ones(out):
    paths = [out, out / "tables", out / "tables/b.parquet", out / "notes.txt"]
    before = [path.stat().st_ino for path in paths]
    assert publish(out, NEW) == []
    assert [path.stat().st_ino for path in paths] == before


def test_a_held_workbook_costs_only_that_file_until_the_next_run(out):
    with pytest.MonkeyPatch.context() as patch:
        as_windows(patch, out / "report.xlsx")
        assert publish(out, NEW) == publish(out, NEW) == ["report.xlsx"]
    assert seen(out) == NEW | USERS | {"report.xlsx": b"old book"}
    assert seen_by_railrel(out) == NEW
    assert publish(out, NEW) == []
    assert seen(out) == NEW | USERS


@pytest.mark.parametrize("file_id", [0, 1])
@pytest.mark.parametrize("system", ["native", "windows"])
def test_new_files_arrive_on_a_drive_that_gives_every_file_one_id(out, monkeypatch, system, file_id):
    give_every_file_the_id(monkeypatch, file_id)
    if system == "windows":
        as_windows(monkeypatch)
    assert publish(out, NEW) == []
    assert (seen(out), os.listdir(out.parent)) == (NEW | USERS, ["out"])


def test_a_virus_scanner_only_delays_a_publication(out, monkeypatch):
    as_windows(monkeypatch)
    scan_every_file(monkeypatch)
    assert publish(out, NEW) == []
    assert (seen(out), os.listdir(out.parent)) == (NEW | USERS, ["out"])


def test_a_full_disk_changes_nothing(out):
    def write(folder):
        (folder / "report.xlsx").write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(out.parent)
    with pytest.raises(OSError, match="No space"):
        OutFolder(out).publish(write)
    assert snapshot(out.parent) == before


def test_out_may_be_a_volume_of_its_own(out, monkeypatch):
    def within_a_volume(real):
        def step(source, target):
            if Path(source) == out or Path(source).is_relative_to(out) != Path(target).is_relative_to(out):
                raise OSError(errno.EXDEV, "Invalid cross-device link")
            return real(source, target)

        return step

    as_windows(monkeypatch)
    for name in ("rename", "replace", "link"):
        monkeypatch.setattr(os, name, within_a_volume(getattr(os, name)))
    assert publish(out, NEW) == []
    assert seen(out) == NEW | USERS


def test_a_file_that_a_user_has_made_their_own_is_not_removed(out):
    (out / "tables/gone.parquet").write_bytes(b"my edit")
    publish(out, NEW)
    assert seen(out) == NEW | USERS | {"tables/gone.parquet": b"my edit"}


def refuse_new_folders(patch, parent):
    """As a read-only folder does, even to an administrator."""
    real = os.mkdir

    def mkdir(path, *args, **options):
        if Path(path).parent == parent:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *args, **options)

    patch.setattr(os, "mkdir", mkdir)


@pytest.mark.parametrize("folder", ["", "tables"])
def test_a_folder_that_cannot_be_written_is_an_error_and_nothing_changes(out, monkeypatch, folder):
    refuse_new_folders(monkeypatch, out / folder)
    with pytest.raises(UserError, match=r"Results cannot be written in .*Permission denied"):
        publish(out, NEW)
    assert (seen(out), seen_by_railrel(out), os.listdir(out.parent)) == (OLD | USERS, OLD, ["out"])


def test_files_of_which_none_can_be_replaced_are_not_called_open_in_another_program(out, monkeypatch):
    as_windows(monkeypatch, out / "manifest.json", *(out / file for file in OLD))
    with pytest.raises(UserError, match="Results cannot be written"):
        publish(out, dict.fromkeys(OLD, b"newer"))


def test_the_parent_may_be_read_only_and_a_kill_there_is_made_good(out):
    with pytest.MonkeyPatch.context() as patch:
        refuse_new_folders(patch, out.parent)
        states = states_on_the_way(out, patch)
    assert seen(out) == NEW | USERS
    assert {seen_by_railrel(state) == NEW for state in states} == {False, True}
    for state in states:
        committed = seen_by_railrel(state)
        assert committed in (OLD, NEW)
        OutFolder(state).recover()
        assert seen(state) == committed | USERS


def test_the_root_of_a_share_has_its_working_folder_inside(tmp_path):
    root = Path(tmp_path.anchor)
    assert OutFolder(root).ready == root / ".publishing" / "ready"


def test_new_files_belong_to_the_group_of_the_folder(out):
    if os.name == "nt":
        pytest.skip("Windows has no groups of this kind")
    others = [12345] if os.geteuid() == 0 else [group for group in os.getgroups() if group != out.stat().st_gid]
    if not others:
        pytest.skip("this account is in one group only")
    os.chown(out, -1, others[0])
    publish(out, NEW)
    new = ["report.xlsx", "tables/a.parquet", "more", "more/c.csv", "manifest.json"]
    assert {(out / file).stat().st_gid for file in new} == {others[0]}
