"""Build independent tables side by side, so that one core is not idle while Python keeps the other busy."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.warehouse import Connection


def build_side_by_side(
    graph: Graph, names: Sequence[str], con: Connection, build: Callable[[str, Connection], Outcome], workers: int
) -> Generator[tuple[str, Future[Outcome]], None, None]:
    """Yield each finished build, after those that it depends on. What lies downstream of a failure is skipped.

    The workers go on while the caller handles a result.
    """
    waiting = {name: set(graph.upstream([name])).intersection(names) - {name} for name in names}
    # Whatever has the most waiting for it goes first.
    urgency = {name: sum(name in needs for needs in waiting.values()) for name in names}
    running: dict[str, Connection] = {}
    finished: SimpleQueue[tuple[str, Future[Outcome]] | None] = SimpleQueue()
    lock = threading.RLock()

    def start_ready() -> None:
        while len(running) < workers and (ready := [name for name, needs in waiting.items() if not needs]):
            name = max(ready, key=urgency.__getitem__)
            del waiting[name]
            running[name] = con.cursor()
            pool.submit(work, name)
        if not running:
            finished.put(None)

    def work(name: str) -> None:
        result: Future[Outcome] = Future()
        try:
            with running[name] as cursor:
                result.set_result(build(name, cursor))
        except BaseException as error:
            result = Future()
            result.set_exception(error)
        with lock:
            del running[name]
            finished.put((name, result))
            try:
                if not result.exception() and result.result().built.passed:
                    for needs in waiting.values():
                        needs.discard(name)
                start_ready()
            except BaseException as error:
                failed: Future[Outcome] = Future()
                failed.set_exception(error)
                finished.put((name, failed))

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
            with lock:
                waiting.clear()
                for cursor in running.values():
                    with suppress(Exception):
                        cursor.interrupt()
