"""What a double click on a launcher does. The project is `projects/work`, or the folder that is dropped on it."""

import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from railrel_pipeline.cli import main as railrel

PROJECTS = Path(__file__).resolve().parent.parent / "projects"
UI = ("127.0.0.1", 3000)


def open_ui_when_ready() -> None:
    while True:
        time.sleep(1)
        try:
            socket.create_connection(UI, timeout=1).close()
        except OSError:
            continue
        webbrowser.open(f"http://{UI[0]}:{UI[1]}")
        return


def main(action: str, *folder: str) -> int:
    project = Path(folder[0]).resolve() if folder else PROJECTS / ("demo" if action == "demo" else "work")
    page = project / "out" / "report.html"
    if action == "ui":
        threading.Thread(target=open_ui_when_ready, daemon=True).start()
    if action == "report" and not page.is_file():
        railrel(["--project", str(project), "status"])
        return 1
    status = 0 if action == "report" else railrel(["--project", str(project), action])
    if status == 0 and action in ("demo", "report"):
        webbrowser.open(page.as_uri())
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
