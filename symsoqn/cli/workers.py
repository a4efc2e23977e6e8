"""The processes behind --jobs."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from symsoqn.cli.console import Stopped, computing, progress
from symsoqn.progress import listener

IS_WINDOWS = sys.platform == "win32"
MAX_JOBS = 256  # that --jobs may ask for
MAX_WINDOWS_JOBS = 61  # ProcessPoolExecutor refuses more there


def _start_worker() -> None:
    """The terminal is the parent's: it draws the progress, and it handles Ctrl-C."""
    listener.set(None)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed outright cannot stop its workers."""
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def workers(jobs: int) -> Iterator[Executor | None]:
    """A pool of this many processes, which end with this one. For one job there is none."""
    if jobs == 1:
        with computing():
            yield None
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    pool = ProcessPoolExecutor(min(jobs, MAX_WINDOWS_JOBS) if IS_WINDOWS else jobs, initializer=_start_worker)
    # An error that a signal raises during a fork is lost. So the workers start while a signal simply ends
    # this process, and they with it.
    with computing():
        pool.submit(int).result()
    with pool, progress():
        try:
            yield pool
        except (KeyboardInterrupt, Stopped):
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise
