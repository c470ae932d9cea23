"""Fetch the pinned wheels for a platform, which need not be the one that this runs on."""

import subprocess
import sys
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from email.parser import BytesParser
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

REPO = Path(__file__).parent.parent
PYTHON = "3.11"


@dataclass(frozen=True)
class Platform:
    tags: tuple[str, ...]
    markers: dict[str, str]

    def needs(self, requirement: Requirement, extra: str = "") -> bool:
        python = {"python_version": PYTHON, "python_full_version": f"{PYTHON}.0", "extra": extra}
        return requirement.marker is None or requirement.marker.evaluate({**self.markers, **python})


PLATFORMS = {
    "windows": Platform(
        ("win_amd64",),
        {"sys_platform": "win32", "os_name": "nt", "platform_system": "Windows", "platform_machine": "AMD64"},
    ),
    "linux": Platform(
        ("manylinux2014_x86_64", *(f"manylinux_2_{glibc}_x86_64" for glibc in range(17, 29))),
        {"sys_platform": "linux", "os_name": "posix", "platform_system": "Linux", "platform_machine": "x86_64"},
    ),
}


def pins(platform: Platform, lock: Path = REPO / "requirements.lock") -> dict[str, str]:
    lines = lock.read_text(encoding="utf-8").splitlines()
    locked = [Requirement(line) for line in lines if line.strip() and not line.startswith("#")]
    return {canonicalize_name(one.name): f"{one.name}{one.specifier}" for one in locked if platform.needs(one)}


def download(platform: Platform, requirements: Iterable[str], folder: Path) -> None:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
    command += ["--python-version", PYTHON, "--dest", str(folder), *(f"--platform={tag}" for tag in platform.tags)]
    subprocess.run([*command, *requirements], check=True)


def requirements_of(wheel: Path, platform: Platform, extras: Iterable[str]) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(
            name for name in archive.namelist() if name.endswith(".dist-info/METADATA") and name.count("/") == 1
        )
        listed = map(Requirement, BytesParser().parsebytes(archive.read(name)).get_all("Requires-Dist", []))
    return [one for one in listed if any(platform.needs(one, extra) for extra in ("", *extras))]


def download_dependencies(wheel: Path, platform: Platform, extras: Iterable[str]) -> None:
    """Put beside the wheel all that it needs. pip would choose the dependencies of the machine that it runs on, so
    they are followed here, a level at a time."""
    pinned, folder = pins(platform, REPO / "bundle" / "drivers.lock") | pins(platform), wheel.parent
    followed: set[tuple[str, frozenset[str]]] = set()
    level = requirements_of(wheel, platform, extras)
    while wanted := {(str(canonicalize_name(one.name)), frozenset(one.extras)) for one in level} - followed:
        download(platform, sorted({pinned[name] for name, _ in wanted}), folder)
        wheels = {str(canonicalize_name(path.name.split("-")[0])): path for path in folder.glob("*.whl")}
        level = [one for name, its_extras in wanted for one in requirements_of(wheels[name], platform, its_extras)]
        followed |= wanted


if __name__ == "__main__":
    download(PLATFORMS[sys.argv[1]], pins(PLATFORMS[sys.argv[1]]).values(), Path(sys.argv[2]))
