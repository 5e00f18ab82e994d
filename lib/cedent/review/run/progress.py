"""Showing how far each report has come: bars on a terminal, and lines in a log."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from cedent.review.run.execution import Progress

_QUIET_SECONDS = 15


@contextmanager
def _progress_lines() -> Iterator[Callable[[str], Progress]]:
    """For a log: now and then, a line for each report that is still running."""
    states: dict[str, tuple[float, str]] = {}
    finished = threading.Event()

    def speak() -> None:
        while not finished.wait(_QUIET_SECONDS):
            lines = [f"{name}: {share:.0%}, {step}\n" for name, (share, step) in list(states.items()) if share < 1]
            print("".join(lines), end="", flush=True)

    threading.Thread(target=speak, daemon=True).start()
    try:
        yield lambda name: lambda share, step: states.update({name: (share, step)})
    finally:
        finished.set()


@contextmanager
def _progress_bars() -> Iterator[Callable[[str], Progress]]:
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bars

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[step]}", markup=False),
    )
    with Bars(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as display:

        def bar(name: str) -> Progress:
            task = display.add_task(name, total=1, step="Starting")
            return lambda share, step: display.update(task, completed=share, step=step, visible=share < 1)

        yield bar


def shown() -> AbstractContextManager[Callable[[str], Progress]]:
    return _progress_bars() if sys.stderr.isatty() else _progress_lines()
