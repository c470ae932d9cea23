"""Dagster's webserver, daemon and code server as one tree of processes that lives no longer than `railrel ui`."""

import http.client
import json
import os
import signal
import subprocess
import sys
import threading
import urllib.request
from contextlib import suppress
from pathlib import Path
from typing import Any

from railrel_pipeline.core.messages import asked_language
from railrel_pipeline.core.processes import child_environment
from railrel_pipeline.core.project import DATA_DIR, PACKAGE, Project

HOST = "127.0.0.1"
LOCATION = "railrel"
LANGUAGE_VARIABLE = "RAILREL_UI_LANGUAGE"
"""Carries `--lang` to the processes that load the definitions."""
# Runs `dagster dev`, and ends its whole tree when the parent's end of stdin closes, as it does however the parent dies.
_KEEPER = "from railrel_pipeline.orchestration.ui_server import keep; keep()"


def keep() -> None:
    dev = subprocess.Popen(
        [sys.executable, "-m", "dagster", "dev", *sys.argv[1:]],
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    orphaned = threading.Thread(target=lambda: os.read(0, 1), daemon=True)
    orphaned.start()
    with suppress(KeyboardInterrupt):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        while orphaned.is_alive() and dev.poll() is None:
            orphaned.join(0.5)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    _end_tree(dev)


def _end_tree(root: subprocess.Popen[bytes]) -> None:
    """Every store that these processes write survives a kill, so none is asked first."""
    if sys.platform == "win32":
        import psutil

        with suppress(psutil.NoSuchProcess):
            top = psutil.Process(root.pid)
            for process in [top, *top.children(recursive=True)]:
                with suppress(psutil.Error):
                    process.kill()
    else:
        with suppress(ProcessLookupError):
            os.killpg(root.pid, signal.SIGKILL)
    root.wait()


class Server:
    def __init__(self, project: Project, home: Path, port: int) -> None:
        self.url = f"http://{HOST}:{port}"
        workspace = home / "workspace.yaml"
        module = {"module_name": "railrel_pipeline.definitions", "location_name": LOCATION}
        workspace.write_text(json.dumps({"load_from": [{"python_module": module}]}), encoding="utf-8")
        inherited = child_environment()
        env = {
            **inherited,
            "RAILREL_PROJECT": str(project.root),
            "DAGSTER_HOME": str(home),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(PACKAGE.parent), inherited.get("PYTHONPATH")])),
            "PYTHONWARNINGS": "ignore",
            "DAGSTER_DISABLE_TELEMETRY": "1",
            "PYTHONUTF8": "1",
            # On Windows the UI reaches its code by gRPC over localhost, and gRPC would send that to `http_proxy`.
            "no_grpc_proxy": f"localhost,{HOST}",
            LANGUAGE_VARIABLE: asked_language() or "",
        }
        options = ["-w", str(workspace), "--host", HOST, "--port", str(port), "--log-level", "warning"]
        self.keeper = subprocess.Popen(
            [sys.executable, "-c", _KEEPER, *options],
            stdin=subprocess.PIPE,
            env=env,
            cwd=DATA_DIR,  # Dagster reads modules, dagster.yaml and .env from its folder, and this one has none
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    @property
    def alive(self) -> bool:
        return self.keeper.poll() is None

    def stop(self) -> None:
        self.keeper.communicate()

    def reload(self) -> bool:
        return ask(self.url, "mutation { reloadWorkspace { __typename } }") is not None


def ask(url: str, query: str) -> Any:
    """The answer to a GraphQL query, or None while the webserver does not answer."""
    body, headers = json.dumps({"query": query}).encode(), {"Content-Type": "application/json"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(urllib.request.Request(f"{url}/graphql", body, headers), timeout=120) as answer:
            return json.load(answer)
    except (OSError, ValueError, http.client.HTTPException):
        return None
