"""A throwaway MariaDB on a socket in a temporary folder."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path

START_TRIES = 600


def program():
    """The server's path, or None if it or the driver is missing."""
    found = shutil.which("mariadbd", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"]))
    return found if find_spec("pymysql") and os.name != "nt" else None


class Server:
    def __init__(self, socket):
        self.socket = socket
        self.url = f"mysql://reader@/asu?unix_socket={socket}"

    def execute(self, *statements):
        import pymysql

        with closing(pymysql.connect(unix_socket=str(self.socket), user="reader", autocommit=True)) as connection:
            for statement in statements:
                connection.cursor().execute(statement)


@contextmanager
def throwaway_server():
    """It checks no rights, so it needs none of the system's tables."""
    with tempfile.TemporaryDirectory(prefix="railrel-mariadb-") as folder:
        server = Server(Path(folder, "socket"))
        options = [f"--datadir={folder}", f"--socket={server.socket}", "--skip-networking", "--skip-grant-tables"]
        options += ["--innodb-log-file-size=4M", *(["--user=root"] if os.geteuid() == 0 else [])]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([program(), "--no-defaults", *options], **quiet) as process:
            try:
                for _ in range(START_TRIES):
                    if server.socket.exists() or process.poll() is not None:
                        break
                    time.sleep(0.05)
                server.execute("CREATE DATABASE asu CHARACTER SET cp1251")
                yield server
            finally:
                process.kill()
