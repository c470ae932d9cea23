"""A throwaway PostgreSQL cluster on 127.0.0.1, made from the server's programs wherever they are installed."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg

USER, PASSWORD = "dispatcher", "s3cret/Pa55"
START_TRIES = 600


def programs():
    """The folder of `initdb` and `postgres`, or None. Debian keeps them off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found and os.name != "nt" else None


class Cluster:
    def __init__(self, folder):
        self.folder, self.process = folder, None
        self._options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        (folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:  # the server refuses to run as root
            self._options["user"] = "nobody"
            for path in (folder, folder / "password"):
                shutil.chown(path, "nobody")
        options = ["-U", USER, "--pwfile=password", "--auth=password", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([programs() / "initdb", "-D", "data", *options], check=True, **self._options)
        with socket.create_server(("127.0.0.1", 0)) as spare:
            self.port = spare.getsockname()[1]
        self.url = f"postgresql://{USER}:{PASSWORD.replace('/', '%2F')}@127.0.0.1:{self.port}/postgres"

    def start(self):
        if self.process and self.process.poll() is None:
            return
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        self.process = subprocess.Popen([programs() / "postgres", *options], **self._options)
        for _ in range(START_TRIES):
            try:
                self.execute("SELECT 1")
                return
            except psycopg.OperationalError:
                time.sleep(0.05)
        raise RuntimeError("PostgreSQL did not start")

    def kill(self):
        """As in a crash: every connection is cut at once."""
        if self.process:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

    def execute(self, sql):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else []


@contextmanager
def throwaway_cluster():
    with tempfile.TemporaryDirectory(prefix="railrel-postgres-") as folder:
        cluster = Cluster(Path(folder))
        try:
            cluster.start()
            yield cluster
        finally:
            cluster.kill()
