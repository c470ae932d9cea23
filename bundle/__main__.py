"""`make bundle`: write dist/railrel-<version>-windows.zip and dist/railrel-<version>-linux.tar.gz."""

import argparse
import shutil
import tempfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from bundle.manual import write_manual
from bundle.wheels import PLATFORMS, PYTHON, REPO, download, download_dependencies
from railrel_pipeline import __version__

CONTENTS = Path(__file__).parent / "contents"
DRIVERS = ("mssql", "mysql", "oracle")
"""The extras of pyproject.toml that an archive may take. It always has PostgreSQL's driver."""
INSTALLER = "pip==25.2"
"""It runs from its wheel, so the target's Python needs no pip of its own."""


def copy_python(source: Path, target: Path) -> None:
    """Without the packages that were installed in it, which might clash with the pinned ones."""
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("site-packages", "__pycache__", "*.pdb", "Scripts"))


def copy_for_windows(source: Path, target: Path, encoding: str) -> None:
    target.write_text(source.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")


def build(platform: str, python: Path | None, drivers: list[str], out: Path) -> str:
    name = f"railrel-{__version__}-{platform}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        [wheel] = WheelBuilder(str(REPO)).build(directory=str(folder / "wheels"), versions=["standard"])
        download_dependencies(Path(wheel), PLATFORMS[platform], extras=["postgres", *drivers])
        download(PLATFORMS[platform], [INSTALLER], folder / "installer")
        write_manual(folder / "manual")
        for file in ("install.py", "launch.py", "keep_drivers.py"):
            shutil.copy(CONTENTS / file, folder / "installer")
        copy_for_windows(CONTENTS / "README.txt", folder / "README.txt", "utf-8-sig")
        if platform == "windows":
            copy_for_windows(CONTENTS / "install.cmd", folder / "install.cmd", "ascii")
            if python:
                copy_python(python, folder / "python")
        else:
            shutil.copy(CONTENTS / "install.sh", folder)
            (folder / "install.sh").chmod(0o755)
        return shutil.make_archive(str(out / name), "zip" if platform == "windows" else "gztar", scratch, name)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bundle", description=__doc__)
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help="windows or linux (default: both)")
    parser.add_argument("--windows-python", type=Path, metavar="DIR", help=f"a 64-bit Python {PYTHON} to include")
    parser.add_argument("--driver", action="append", default=[], choices=DRIVERS, help="a database driver to include")
    parser.add_argument("--out", type=Path, default=REPO / "dist", metavar="DIR", help="default: dist")
    args = parser.parse_args()
    platforms, python = args.platforms or list(PLATFORMS), args.windows_python
    if not set(platforms) <= set(PLATFORMS):
        parser.error("the platforms are windows and linux")
    if python and "windows" not in platforms:
        parser.error("--windows-python has no effect without the windows bundle")
    if python and not all((python / file).is_file() for file in ("python.exe", "python311.dll")):
        parser.error(f"{python} is not a Python {PYTHON} for Windows: it lacks python.exe or python311.dll")
    for platform in platforms:
        print(build(platform, python, args.driver, args.out.resolve()))


if __name__ == "__main__":
    main()
