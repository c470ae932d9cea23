"""Build independent tables side by side, so that one core is not idle while Python keeps the other busy."""

import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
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
    needs = {name: set(graph.upstream([name])).intersection(names) - {name} for name in names}
    with ThreadPoolExecutor(workers) as pool:
        schedule = _Schedule(needs, con, build, pool, workers)
        try:
            yield from schedule.results()
        finally:
            schedule.stop()


class _Schedule:
    def __init__(
        self,
        needs: dict[str, set[str]],
        con: Connection,
        build: Callable[[str, Connection], Outcome],
        pool: ThreadPoolExecutor,
        workers: int,
    ) -> None:
        self.waiting, self.con, self.build, self.pool, self.workers = needs, con, build, pool, workers
        # Whatever has the most waiting for it goes first.
        self.urgency = {name: sum(name in others for others in needs.values()) for name in needs}
        self.running: dict[str, Connection | None] = {}
        self.finished: SimpleQueue[tuple[str, Future[Outcome]] | None] = SimpleQueue()
        self.lock = threading.RLock()

    def results(self) -> Iterator[tuple[str, Future[Outcome]]]:
        with self.lock:
            self._start_ready()
        while True:
            # Windows does not deliver Ctrl-C during a wait that has no time limit.
            with suppress(Empty):
                if (item := self.finished.get(timeout=0.5)) is None:
                    return
                yield item

    def stop(self) -> None:
        # An interrupt stops one statement, and a build may run many.
        while self.running:
            with self.lock:
                self.waiting.clear()
                for cursor in filter(None, list(self.running.values())):
                    with suppress(duckdb.Error):
                        cursor.interrupt()
            time.sleep(0.02)

    def _start_ready(self) -> None:
        while len(self.running) < self.workers:
            ready = [name for name, needs in self.waiting.items() if not needs]
            if not ready:
                break
            name = max(ready, key=self.urgency.__getitem__)
            del self.waiting[name]
            self.running[name] = None
            self.pool.submit(self._work, name).add_done_callback(partial(self._done, name))
        if not self.running:
            self.finished.put(None)

    def _work(self, name: str) -> Outcome:
        with self.con.cursor() as cursor:
            self.running[name] = cursor
            return self.build(name, plain(cursor))

    def _done(self, name: str, result: Future[Outcome]) -> None:
        with self.lock:
            del self.running[name]
            self.finished.put((name, result))
            if not result.exception() and result.result().built.passed:
                for needs in self.waiting.values():
                    needs.discard(name)
            self._start_ready()
