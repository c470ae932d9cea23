"""Copy the database drivers of the earlier program, with what they need, into the Python that runs this.

Both are Python 3.11, so the files serve as they are. A package that the new program has is left as it is.
"""

import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path

DRIVERS = {
    "cx-oracle",
    "mariadb",
    "mysql-connector-python",
    "mysqlclient",
    "oracledb",
    "pg8000",
    "psycopg2",
    "psycopg2-binary",
    "pymssql",
    "pymysql",
    "pyodbc",
}


def plain_name(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


def installed(folders: Iterable[Path]) -> dict[str, Distribution]:
    return {plain_name(one.name): one for one in distributions(path=list(map(str, folders))) if one.name}


def is_driver(name: str, package: Distribution) -> bool:
    """Another database's package registers itself with SQLAlchemy."""
    return name in DRIVERS or any(point.group == "sqlalchemy.dialects" for point in package.entry_points)


def keep_drivers(earlier: Path, site_packages: Path) -> list[str]:
    had = installed([*earlier.glob("lib/python3.11/site-packages"), earlier / "Lib" / "site-packages"])
    has = set(installed([site_packages]))
    wanted, kept = [name for name, package in had.items() if is_driver(name, package)], []
    while wanted:
        if (name := wanted.pop()) in has or name not in had:
            continue
        for file in had[name].files or []:
            if ".." not in file.parts and (source := Path(file.locate())).is_file():
                (site_packages / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(source, site_packages / file)
        has.add(name)
        kept.append(name)
        wanted += map(plain_name, had[name].requires or [])
    return sorted(kept)


if __name__ == "__main__":
    if names := keep_drivers(Path(sys.argv[1]), Path(sysconfig.get_path("platlib"))):
        sys.stdout.buffer.write(f"Драйверы сохранены / Drivers kept: {', '.join(names)}\n".encode())
