"""The installer of the offline archives, and how railrel is started."""

import os
import subprocess
import sys

from bundle.contents import install
from bundle.contents.keep_drivers import keep_drivers
from tests.helpers.sandbox import REPO


def put_package(folder, name, text, *needs):
    info = folder / f"{name}-1.dist-info"
    info.mkdir(parents=True)
    (folder / f"{name}.py").write_text(text)
    (info / "METADATA").write_text(f"Name: {name}\nVersion: 1\n" + "".join(f"Requires-Dist: {one}\n" for one in needs))
    (info / "RECORD").write_text(f"{name}.py,,\n{info.name}/METADATA,,\n{info.name}/RECORD,,\n../../bin/{name},,\n")


def test_an_upgrade_keeps_a_driver_and_what_it_needs_but_nothing_else(tmp_path):
    old, new = tmp_path / "program.old/Lib/site-packages", tmp_path / "new"
    put_package(old, "oracledb", "old", "cryptography>=3", "typing_extensions", "absent; extra == 'cloud'")
    for name in ("cryptography", "typing_extensions", "PyMySQL", "no_longer_needed"):
        put_package(old, name, "old")
    for name in ("typing_extensions", "PyMySQL"):
        put_package(new, name, "new")
    assert keep_drivers(tmp_path / "program.old", new) == ["cryptography", "oracledb"]
    found = {path.stem: path.read_text() for path in new.glob("*.py")}
    assert found == {"oracledb": "old", "cryptography": "old", "typing_extensions": "new", "PyMySQL": "new"}


def test_every_launcher_isolates_its_python(tmp_path):
    install.write_windows_launchers(tmp_path)
    install.write_linux_launchers(tmp_path)
    starts = [line for path in tmp_path.iterdir() for line in path.read_text("utf-8").splitlines() if "python" in line]
    assert len(starts) == 10 and all('" -I ' in line for line in starts)


def test_a_user_s_modules_in_the_current_folder_are_not_imported(tmp_path):
    for name in ("random", "argparse", "json"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(9)")
    command = [sys.executable, "-m", "railrel_pipeline", "--help"]
    started = subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(REPO)}, capture_output=True)
    assert started.returncode == 0
