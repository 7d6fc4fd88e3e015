"""Threads that share the tiles of a sweep. They sleep between sweeps, and none waits for one that is late."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

from xascc.support.threads import workers


class Team:
    """The calling thread, which is number 0, and a pool for the others."""

    def __init__(self, pool: ThreadPoolExecutor, size: int) -> None:
        self._pool, self.size = pool, size

    def share(self, job: Callable[[int], None], threads: int) -> None:
        """Call `job` with each thread's number. Any one call must do all that the others have not begun."""
        others = [self._pool.submit(job, number) for number in range(1, threads)]
        job(0)
        for other in others:
            if not other.cancel():
                other.result()


@contextmanager
def team() -> Iterator[Team]:
    """A thread a core. BLAS is held to one meanwhile, since its idle threads would spin on the same cores."""
    size = workers()
    with _libraries().limit(limits=1, user_api="blas"), ThreadPoolExecutor(size) as pool:
        yield Team(pool, size)


@cache
def _libraries() -> Any:
    """Finding them takes milliseconds. The simulator uses only NumPy's, which is loaded by now."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
