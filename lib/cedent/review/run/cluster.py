"""Building reports on a Dask cluster. A record goes out as a zip and the folder comes back as one: no shared disk."""

import io
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from cedent.errors import InputError, RunError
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


def build_on_worker(packed: bytes, formats: Collection[str]) -> bytes | Exception:
    """An error comes back as a value, so that the cluster's log holds no traceback for a user's typing error."""
    with folders.scratch() as parent:
        _unpack(packed, parent)
        try:
            folders.build(dict.fromkeys(sorted(parent.iterdir())), formats, lambda *_: None)
        except (InputError, RunError) as error:
            return error
        return _pack(parent)


@contextmanager
def connect(address: str) -> Iterator[tuple[folders.Builder, int]]:
    """A builder that works on the cluster, and how many reports to keep in flight. Dask reruns a lost worker's."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the cluster extra. Install cedent again as '.[cluster]'.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error}). Check the address.") from None

    def build(homes: folders.Homes, formats: Collection[str], progress: Progress) -> list[Path]:
        parent = next(iter(homes)).parent
        future = client.submit(build_on_worker, _pack(parent), list(formats), pure=False)
        while not future.done():
            progress(0.5, "On the cluster" if client.nthreads() else "Waiting for a worker")
            if kernel.stopping.wait(0.25):
                future.cancel()
                raise RunError("interrupted")
        if isinstance(built := future.result(), Exception):
            raise built
        _unpack(built, parent)
        return [folder for folder in homes if (folder / folders.FILES["json"]).exists()]

    with client:
        yield build, max(2 * sum(client.nthreads().values()), 2)
