"""Build independent tables side by side, so that one core is not idle while Python keeps the other busy."""

import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

import duckdb

from railrel_pipeline.core.warehouse import Connection, plain
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.graph import Graph


def table_workers(memory_limit_mb: int) -> int:
    """Tables built at once share DuckDB's memory."""
    return 3 if memory_limit_mb >= 1024 else 1


def build_side_by_side(
    graph: Graph, names: Sequence[str], con: Connection, build: Callable[[str, Connection], Outcome], workers: int
) -> Generator[tuple[str, Future[Outcome]], None, None]:
    """Yield each finished build, after those that it depends on. What lies downstream of a failure is skipped.

    The workers go on while the caller handles a result.
    """
    waiting = {name: set(graph.upstream([name])).intersection(names) - {name} for name in names}
    # Whatever has the most waiting for it goes first.
    urgency = {name: sum(name in needs for needs in waiting.values()) for name in names}
    running: dict[str, Connection | None] = {}
    finished: SimpleQueue[tuple[str, Future[Outcome]] | None] = SimpleQueue()
    lock = threading.RLock()

    def start_ready() -> None:
        while len(running) < workers and (ready := [name for name, needs in waiting.items() if not needs]):
            name = max(ready, key=urgency.__getitem__)
            del waiting[name]
            running[name] = None
            pool.submit(work, name).add_done_callback(partial(done, name))
        if not running:
            finished.put(None)

    def work(name: str) -> Outcome:
        with con.cursor() as cursor:
            running[name] = cursor
            return build(name, plain(cursor))

    def done(name: str, result: Future[Outcome]) -> None:
        with lock:
            del running[name]
            finished.put((name, result))
            if not result.exception() and result.result().built.passed:
                for needs in waiting.values():
                    needs.discard(name)
            start_ready()

    with ThreadPoolExecutor(workers) as pool:
        try:
            with lock:
                start_ready()
            while True:
                # Windows does not deliver Ctrl-C during a wait that has no time limit.
                with suppress(Empty):
                    if (item := finished.get(timeout=0.5)) is None:
                        return
                    yield item
        finally:
            # An interrupt stops one statement, and a build may run many.
            while running:
                with lock:
                    waiting.clear()
                    for cursor in filter(None, list(running.values())):
                        with suppress(duckdb.Error):
                            cursor.interrupt()
                time.sleep(0.02)
