"""A kernel that is this interpreter, starts clean, and never outlives the run."""

import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf
from pathlib import Path
from queue import Empty
from typing import Any

import zmq
from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner
from jupyter_core.utils import ensure_event_loop, run_sync

from cedent.review.run import nursery, scratch

_LAUNCH = f"{nursery.PRELUDE}; from cedent.review.run.nursery import launch; launch(sys.argv[1:])"
_OPTIONS = ["-f", "{connection_file}", "--HistoryManager.enabled=False", "--log-level=ERROR"]

stopping = threading.Event()
_running: dict[int | None, int] = {}  # each kernel's process, and the thread that drives it


def stop_all() -> None:
    """Kill every kernel, and start no more."""
    stopping.set()
    for pid in list(_running):
        _kill(pid)


def stop_those_of(thread: int) -> None:
    """On a worker, which goes on with other work."""
    for pid in [pid for pid, own in list(_running.items()) if own == thread]:
        _kill(pid)


def _kill(pid: int | None) -> None:
    if not pid or pid < 0:
        return  # no kernel has started, and the system would take such a number for whole groups of processes
    with suppress(OSError):
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    with suppress(OSError, AttributeError):
        os.killpg(pid, signal.SIGKILL)  # and whatever the notebook started


class _Forked:
    """As much of `subprocess.Popen` as Jupyter asks of a kernel's process."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            state = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()[0]
        except (OSError, IndexError):
            return 1
        return 1 if state in "ZX" else None

    def wait(self) -> int:
        while self.poll() is None:
            time.sleep(0.002)
        return 1

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


class _Provisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        """Fork from the nursery where that works, and else start plainly."""
        can_fork = nursery.AVAILABLE and os.path.exists("/proc/self/stat")
        if not (pid := can_fork and nursery.fork_kernel(cmd[3:], options["cwd"], options["env"])):
            return await super().launch_kernel(cmd, **options)
        self.process, self.pid, self.pgid = _Forked(pid), pid, pid  # type: ignore[assignment]
        return self.connection_info


class _Client(AsyncKernelClient):
    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """As Jupyter's own, without its fifth of a second of waiting for stray messages, which nbclient ignores."""
        deadline = time.monotonic() + (timeout or inf)
        self.kernel_info()
        while time.monotonic() < deadline and await self.is_alive():
            with suppress(Empty):
                await self.get_shell_msg(timeout=0.2)
                self.kernel_info()  # each request also publishes a status, which shows that outputs will arrive
                await self.get_iopub_msg(timeout=0.02)
                return
        raise RuntimeError("the kernel did not start")


class _Manager(AsyncKernelManager):
    folder = Path()
    environment: dict[str, str] = {}
    clients: tuple[AsyncKernelClient, ...] = ()
    pid: int | None = None
    thread = 0

    @property
    def kernel_spec(self) -> KernelSpec:
        return KernelSpec(argv=[sys.executable, "-c", _LAUNCH, *_OPTIONS], language="python", display_name="cedent")

    def client(self, **options: Any) -> AsyncKernelClient:  # type: ignore[override]
        self.client_factory = _Client
        client = super().client(**options)
        client.context.setsockopt(zmq.RCVHWM, 0)  # past any limit on the queue, outputs are dropped
        self.clients += (client,)
        return client

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        self.provisioner = provisioner = _Provisioner(kernel_spec=self.kernel_spec, parent=self)
        try:
            await super().start_kernel(**options | {"cwd": os.path.abspath(self.folder), "env": self.environment})
        finally:
            self.pid = provisioner.pid
            _running[self.pid] = self.thread
        if stopping.is_set():
            _kill(self.pid)

    def close_clients(self) -> None:
        for client in self.clients:
            client.stop_channels()
        self.clients = ()

    def close(self) -> None:
        """Free the process, and every socket and thread. nbclient does so only for a manager of its own."""
        if self.has_kernel:
            _kill(self.pid)
            run_sync(self.shutdown_kernel)(now=True)
        _running.pop(self.pid, None)
        self.close_clients()
        self.context.destroy(linger=0)
        # Jupyter makes an event loop for each context, and Dask a context for each task.
        if not (loop := ensure_event_loop()).is_running():
            loop.close()


@contextmanager
def manager(folder: Path, environment: dict[str, str]) -> Iterator[AsyncKernelManager]:
    """A manager whose kernel will run in `folder`, and is killed on leaving."""
    # A socket's path is limited to about 100 bytes.
    short = None if len(os.fsencode(os.path.realpath(tempfile.gettempdir()))) < 60 or os.name == "nt" else Path("/tmp")
    with scratch.held(short) as private:
        transport = {"transport": "ipc", "ip": os.path.join(private, "k")} if os.name != "nt" and zmq.has("ipc") else {}
        own = _Manager(connection_file=os.path.join(private, "kernel.json"), **transport)
        own.folder, own.thread = folder, threading.get_ident()
        own.environment = os.environ | nursery.ONE_THREAD | environment | {"IPYTHONDIR": str(private)}
        try:
            yield own
        finally:
            own.close()
