"""Building reports on a Dask cluster. A record goes out as a zip and the folder comes back as one: no shared disk."""

import io
import logging
import threading
import zipfile
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cedent.errors import InputError, RunError
from cedent.review.record.sources import versions
from cedent.review.run import folders, kernel
from cedent.review.run.execution import Progress


def _pack(folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    return packed.getvalue()


def _unpack(packed: bytes, folder: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(folder)


@contextmanager
def _stopped_when_unwanted() -> Iterator[None]:
    """Dask cannot stop a task that is running. So kill its kernel once it is cancelled, or the scheduler is lost."""
    from distributed import get_worker

    worker, thread, is_over = get_worker(), threading.get_ident(), threading.Event()
    key = worker.get_current_task()

    def watch() -> None:
        while not is_over.wait(0.25):
            task = worker.state.tasks.get(key)
            if not task or task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed"):
                kernel.stop_those_of(thread)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


def build_on_worker(packed: bytes, formats: Collection[str]) -> bytes | Exception:
    """An error comes back as a value, so that the cluster's log holds no traceback for a user's typing error."""
    with folders.scratch() as parent, _stopped_when_unwanted():
        _unpack(packed, parent)
        try:
            folders.build(dict.fromkeys(sorted(parent.iterdir())), formats, lambda *_: None)
        except (InputError, RunError) as error:
            return error
        return _pack(parent)


def _task(release: list[str]) -> Callable[..., Any]:
    """A local function travels as its code, so it can ask a worker of any release. One of another gives that back."""

    def task(packed: bytes, formats: Collection[str]) -> Any:
        try:
            from cedent.review.record.sources import versions
            from cedent.review.run.cluster import build_on_worker
        except ImportError:
            return ["missing, or of an early release"]
        theirs = [versions().get(name, "") for name in ("cedent", "cedent_code")]
        return build_on_worker(packed, formats) if theirs == release else theirs

    return task


@contextmanager
def connect(address: str) -> Iterator[tuple[folders.Builder, int]]:
    """A builder that works on the cluster, and how many reports to keep in flight. Dask reruns a lost worker's."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the cluster extra. Install cedent again as '.[cluster]'.") from None
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # or a lost scheduler prints tracebacks
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error}). Check the address.") from None

    release = [versions()[name] for name in ("cedent", "cedent_code")]

    def result_of(packed: bytes, formats: Collection[str], progress: Progress) -> Any:
        future = client.submit(_task(release), packed, list(formats), pure=False)
        while not future.done():
            if client.status != "running":
                raise OSError("the connection is closed")
            progress(0.5, "On the cluster" if client.nthreads() else "Waiting for a worker")
            if kernel.stopping.wait(0.25):
                future.cancel()
                raise RunError("interrupted")
        return future.result()

    def build(homes: folders.Homes, formats: Collection[str], progress: Progress) -> list[Path]:
        parent = next(iter(homes)).parent
        try:
            built = result_of(_pack(parent), formats, progress)
        except (OSError, CancelledError):
            raise RunError(
                f"The scheduler at {address} was lost. Start it, and run again with --skip-unchanged."
            ) from None
        if isinstance(built, list):
            raise RunError(
                f"A worker's cedent is {', code '.join(built)}, and ours is {', code '.join(release)}. Install the "
                "same on every worker."
            )
        if isinstance(built, Exception):
            raise built
        _unpack(built, parent)
        return [folder for folder in homes if (folder / folders.FILES["json"]).exists()]

    with client:
        yield build, max(2 * sum(client.nthreads().values()), 2)
