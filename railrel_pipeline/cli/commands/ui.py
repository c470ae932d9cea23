"""`railrel ui`: Dagster's UI and scheduler for one project, on 127.0.0.1."""

import itertools
import os
import signal
import socket
import sqlite3
import time
from argparse import Namespace
from contextlib import suppress
from typing import Any

import sqlalchemy
from filelock import FileLock, Timeout

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import SQL_DIR, Project
from railrel_pipeline.orchestration.history import tidy_history, tidy_if_possible
from railrel_pipeline.orchestration.home import findable_home, home_identity, open_instance
from railrel_pipeline.orchestration.publication import show_status
from railrel_pipeline.orchestration.ui_server import HOST, Server, ask
from railrel_pipeline.settings.model import load_settings

TIDY_EVERY_S = 15


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    if not project.inbox.is_dir():
        raise UserError(
            tr(
                f"{project.root} is no project: it has no inbox folder. Give --project, or run `railrel init`.",
                f"{project.root} — не проект: нет папки inbox. Укажите --project или выполните `railrel init`.",
            )
        )
    project.state.mkdir(exist_ok=True)
    try:
        with FileLock(project.state / "ui.lock", blocking=False), suppress(KeyboardInterrupt):
            _require_port(args.port)
            for name in ("SIGINT", "SIGTERM", "SIGBREAK"):  # a background process inherits SIGINT as ignored
                if hasattr(signal, name):
                    signal.signal(getattr(signal, name), signal.default_int_handler)
            while True:
                _serve(project, args.port)
                print(tr("Dagster has stopped; starting it again.", "Dagster остановился; перезапуск."), flush=True)
    except (sqlalchemy.exc.OperationalError, sqlite3.OperationalError) as error:
        raise UserError(f"{project.dagster_home}: {getattr(error, 'orig', error)}") from None
    except Timeout:
        raise UserError(
            tr("`railrel ui` is already running for this project.", "`railrel ui` для этого проекта уже запущен.")
        ) from None
    return 0


def _require_port(port: int) -> None:
    with socket.socket() as probe:
        if os.name != "nt":  # there this would let two servers share the port
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            hint = tr("choose another with --port", "укажите другой в --port")
            raise UserError(f"{HOST}:{port}: {error.strerror}; {hint}") from None


def _serve(project: Project, port: int) -> None:
    """Returns when a server that had come up has died, or its home has been lost."""
    with open_instance(project, thorough=True) as instance, findable_home(project) as home:
        tidy_history(project, instance)
        identity, sources = home_identity(project), _sources(project)
        print(tr("Starting Dagster…", "Запуск Dagster…"), flush=True)
        server = Server(project, home, port)
        try:
            _wait_for(server)
            print(f"{server.url}  " + tr("(Ctrl-C stops it)", "(остановка — Ctrl-C)"), flush=True)
            _announce(project)
            for second in itertools.count(1):
                time.sleep(1)
                if not server.alive or home_identity(project) != identity:
                    return
                if (now := _sources(project)) != sources and server.reload():
                    sources = now
                    _announce(project)
                if second % TIDY_EVERY_S == 1 and not _keep_true(project, instance):
                    return
        finally:
            server.stop()
            tidy_if_possible(project, instance)


def _keep_true(project: Project, instance: Any) -> bool:
    """False if the history has proved damaged."""
    with suppress(OSError, sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError):  # the next try may fare better
        show_status(project, instance)
    return tidy_if_possible(project, instance)


def _wait_for(server: Server) -> None:
    while ask(server.url, "{ version }") is None:
        if not server.alive:
            raise UserError(tr("Dagster did not start; see above.", "Dagster не запустился; причина выше."))
        time.sleep(0.3)


def _sources(project: Project) -> dict[str, int]:
    """What the definitions are made from. The UI is told to load them again when any of it changes."""
    times = {}
    for path in (project.settings_file, *SQL_DIR.rglob("*.sql"), *project.models.rglob("*.sql")):
        with suppress(OSError):
            times[str(path)] = path.stat().st_mtime_ns
    return times


def _announce(project: Project) -> None:
    try:
        settings = load_settings(project)
    except UserError as error:
        print(f"railrel: {error}", flush=True)
        return
    when = f"{settings.nightly_hour:02}:{settings.nightly_minute:02} {settings.timezone}"
    print(tr(f"The nightly run is at {when}.", f"Ночной расчёт — в {when}."), flush=True)
