"""Work on several cores, in pieces that are the same however many there are."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")


def pool_for(pieces: int) -> ThreadPoolExecutor:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return ThreadPoolExecutor(max(1, min(pieces, cores or 1)), "fragui-chain")


def on_cores(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], checkpoint: Callable[[], None]
) -> list[Result]:
    """Return each piece's result. `checkpoint` runs on the caller's thread, and may cancel."""
    pool, results = pool_for(len(pieces)), []
    try:
        for result in pool.map(work, pieces):
            checkpoint()
            results.append(result)
    finally:
        pool.shutdown(cancel_futures=True)
    return results
