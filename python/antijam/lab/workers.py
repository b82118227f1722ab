"""Where batches run: on threads, or on a Dask cluster."""
from __future__ import annotations

import concurrent.futures
import contextlib
import dataclasses
import functools
import importlib
import os
from typing import Any, Callable, Iterator, Optional

from ..whole_numbers import as_whole

MAX_THREADS = 1024
CONNECT_SECONDS = 10


@dataclasses.dataclass(frozen=True)
class Workers:
    submit: Callable[..., Any]  # returns a future
    count: Callable[[], int]  # threads at work now
    are_local: bool = False


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextlib.contextmanager
def _threads(count: int) -> Iterator[Workers]:
    pool = concurrent.futures.ThreadPoolExecutor(count)
    try:
        yield Workers(pool.submit, lambda: count, True)
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        distributed = importlib.import_module("distributed")
    except ImportError as error:
        raise ValueError(
            "scheduler needs Dask distributed (Debian: python3-distributed)"
        ) from error
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            "scheduler must be the address of a running Dask scheduler, such as "
            f"tcp://HOST:8786; {address!r} gave: {error}"
        ) from error
    with client:
        yield Workers(
            functools.partial(client.submit, pure=False),
            lambda: max(1, int(sum(client.nthreads().values()))),
        )


def workers(
    threads: Optional[int], scheduler: Optional[str]
) -> contextlib.AbstractContextManager[Workers]:
    threads = None if threads is None else as_whole("threads", threads)
    if threads is not None and not 1 <= threads <= MAX_THREADS:
        raise ValueError(f"threads must be from 1 to {MAX_THREADS}, not {threads}")
    if scheduler is not None:
        return _cluster(scheduler)
    return _threads(threads or _usable_cores())
