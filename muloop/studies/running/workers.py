"""Where jobs are done, each on one thread."""

import gc
import os
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

import loky

from muloop.core.errors import InputError
from muloop.core.threads import one_thread

K = TypeVar("K")
T = TypeVar("T")
Queue = deque[tuple[K, Callable[[], T]]]

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# By default glibc hands each large array back to the system, and faults the next one in page by page.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


class Failure(NamedTuple):
    """Stands for the result of a job that gave none."""

    reason: str


CRASHED = Failure("the process that ran it died. It may have run out of memory, or a library may have crashed.")


class Workers(ABC):
    """Does jobs in any order."""

    @abstractmethod
    def drain(self, queue: Queue[K, T]) -> Iterator[tuple[K, T | Failure]]:
        """Take jobs from the left of a queue, which may grow meanwhile, and yield each one's key and result."""

    def do(self, jobs: Sequence[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        """Yield each job's index and result, as it finishes."""
        for index, result in self.drain(deque(enumerate(jobs))):
            if isinstance(result, Failure):
                raise InputError(f"a job failed: {result.reason}")
            yield index, result


class LocalCores(Workers):
    """Processes on this machine, one for each core unless a number is given. One alone is this process."""

    def __init__(self, count: int | None = None) -> None:
        self._count: int = count or loky.cpu_count()

    def preload(self, *, there: str, here: str) -> None:
        """Start the processes, which later jobs reuse, and have them import one module while this imports another."""
        if self._count > 1:
            for _ in range(self._count):
                self._pool().submit(_import_for_good, there)
            _import_for_good(here)

    def drain(self, queue: Queue[K, T]) -> Iterator[tuple[K, T | Failure]]:
        while queue and self._count == 1:
            key, job = queue.popleft()
            with one_thread():
                result = job()
            yield key, result
        while queue:
            suspects = yield from self._until_a_crash(queue, at_once=2 * self._count)
            for suspect in suspects:  # a crash takes every running job down, so try each alone to find its cause
                if (yield from self._until_a_crash(deque([suspect]), at_once=1)):
                    yield suspect[0], CRASHED

    def _until_a_crash(
        self, queue: Queue[K, T], at_once: int
    ) -> Generator[tuple[K, T], None, list[tuple[K, Callable[[], T]]]]:
        """Yield results until the queue is empty or a process dies, and return the jobs that were lost."""
        pool = self._pool()
        running: dict[Future[T], tuple[K, Callable[[], T]]] = {}
        try:
            with suppress(BrokenExecutor):
                while queue or running:
                    while queue and len(running) < at_once:
                        future = pool.submit(queue[0][1])
                        running[future] = queue.popleft()
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        result = future.result()
                        yield running.pop(future)[0], result
        finally:
            if running:
                pool.shutdown(kill_workers=True)
        return list(running.values())

    def _pool(self) -> Any:
        return loky.get_reusable_executor(
            self._count, timeout=300, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD | _KEEP_FREED_MEMORY
        )


def _import_for_good(module: str) -> None:
    """Import a module, and spare the garbage collector from searching all that it made, now and later."""
    if module in sys.modules:
        return
    gc.disable()
    try:
        import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent process, and end when it does, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # on Windows a launcher stands between the two, and an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()
