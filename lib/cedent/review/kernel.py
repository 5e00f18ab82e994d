"""Running one notebook with papermill, on a kernel that is this interpreter and that never outlives the run."""

import logging
import os
import re
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import papermill
import zmq
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import DeadKernelError

from cedent.errors import InputError, RunError

Progress = Callable[[float, str], None]

# One thread keeps figures the same whatever --jobs is, and keeps jobs from fighting over cores.
_ENVIRONMENT = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# The debugger and the completer are slow to load, and no one is there to use them.
_LAUNCH = (
    "import gc, sys; del sys.path[0]; gc.set_threshold(100_000); sys.modules.update(debugpy=None, jedi=None); "
    "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
)

stopping = threading.Event()
_running: set[int] = set()
logging.getLogger("papermill").setLevel(logging.CRITICAL)


def stop_all() -> None:
    """Kill every kernel, and start no more."""
    stopping.set()
    for pid in list(_running):
        _kill(pid)


def _kill(pid: int) -> None:
    with suppress(OSError):
        os.killpg(pid, signal.SIGKILL) if hasattr(os, "killpg") else os.kill(pid, signal.SIGTERM)


class _OwnKernel(AsyncKernelManager):
    folder = Path()
    pid = 0

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [
            sys.executable,
            "-c",
            _LAUNCH,
            "-f",
            "{connection_file}",
            "--HistoryManager.enabled=False",
            "--log-level=ERROR",
        ]
        return KernelSpec(argv=argv, language="python", display_name="cedent")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        environment = os.environ | _ENVIRONMENT | {"IPYTHONDIR": str(Path(self.connection_file).parent)}
        await super().start_kernel(**options | {"cwd": str(self.folder), "env": environment})
        self.pid = self.provisioner.pid  # type: ignore[union-attr]
        _running.add(self.pid)
        if stopping.is_set():
            _kill(self.pid)


def _describe(cells: list[Any]) -> str:
    """The last cell as its author counts it, without the one that papermill adds."""
    own = [cell for cell in cells if "injected-parameters" not in cell.metadata.get("tags", [])]
    return f"cell {len(own)} ({next(iter(own[-1].source.strip().splitlines()), '')[:70]})"


def execute(notebook: Any, name: str, parameters: dict[str, Any], folder: Path, progress: Progress) -> Any:
    """The executed notebook. Raises InputError for bad input, and RunError, naming the cell, for anything else."""
    if stopping.is_set():
        raise RunError("interrupted")
    cells: list[Any] = []
    step, failure = "Starting", None

    def on_cell(cell: Any, cell_index: int) -> None:
        nonlocal step
        cells.append(cell)
        if cell.cell_type == "markdown":
            step = [step, *re.findall(r"(?m)^#{2,3} +(.+)", cell.source)][-1]
        progress(cell_index / (len(notebook.cells) + 1), step)

    def on_error(execute_reply: Any, **_: Any) -> None:
        nonlocal failure
        failure = execute_reply["content"]

    # A socket's path is limited to about 100 bytes.
    short = None if len(tempfile.gettempdir().encode()) < 60 or os.name == "nt" else "/tmp"
    with tempfile.TemporaryDirectory(prefix="cedent-", dir=short, ignore_cleanup_errors=True) as private:
        transport = {"transport": "ipc", "ip": os.path.join(private, "k")} if os.name != "nt" and zmq.has("ipc") else {}
        manager = _OwnKernel(connection_file=os.path.join(private, "kernel.json"), **transport)
        manager.folder = folder
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                request_save_on_cell_execute=False,
                km=manager,
                on_cell_start=on_cell,
                on_cell_error=on_error,
                start_timeout=120,
            )
        except (papermill.PapermillExecutionError, DeadKernelError, RuntimeError) as error:
            where = _describe(cells) if cells else "its start"
            if failure and failure["ename"] == "InputError":
                raise InputError(failure["evalue"]) from None
            why = (
                "interrupted"
                if stopping.is_set()
                else f"{failure['ename']}: {failure['evalue']}"
                if failure
                else str(error)
            )
            raise RunError(f"{name} failed at {where}: {why}") from None
        finally:
            if manager.has_kernel:
                _kill(manager.pid)
                run_sync(manager.shutdown_kernel)(now=True)
            _running.discard(manager.pid)
