"""Timing, the same for us and for the peers. Standard library only, since it runs in their environments too."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from typing import Any


def measure(work: Callable[[], Any], repeats: int = 5) -> dict[str, Any]:
    """The median time after one run that absorbs lazy imports, and the peak memory of one more, traced run."""
    work()
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    tracemalloc.start()
    values = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"seconds": statistics.median(seconds), "megabytes": peak / 1e6, "values": values}


def measure_once(work: Callable[[], Any]) -> dict[str, Any]:
    """For work that is too slow to repeat."""
    started = time.perf_counter()
    values = work()
    return {"seconds": time.perf_counter() - started, "values": values}
