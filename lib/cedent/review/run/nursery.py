"""A process that loads the libraries once and forks a fresh kernel for each report. It never runs a notebook itself.

Each line on its input asks for a kernel, and it answers with the process id. It ends when its input closes, and its
kernels end with it. Only the standard library is imported at the top, so that a command can start it at once.
"""

import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading

from cedent.vocabulary import REPORTS

# macOS's own libraries are not safe to fork, and Windows cannot.
AVAILABLE = sys.platform == "linux"
# One thread keeps figures the same whatever --jobs is, and keeps jobs from fighting over cores.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# glibc hands a freed array's pages back to the system at once, and the next array pays to get them again.
_KEEP_PAGES = {"MALLOC_MMAP_THRESHOLD_": "32000000", "MALLOC_TRIM_THRESHOLD_": "100000000"}
# The debugger, the completer and a checker of web addresses are slow to load, and no one is there to use them.
PRELUDE = (
    "import gc, sys; sys.flags.safe_path or sys.path.pop(0); gc.set_threshold(100_000); "
    "sys.modules.update(debugpy=None, jedi=None, rfc3987_syntax=None)"
)
_PRELOADED = (
    "ipykernel.kernelapp",
    "cedent.report.writer",
    "cedent.review.run.chapters",
    *(f"cedent.{floor}.{study}" for floor in ("charts", "prose") for study in REPORTS),
    "matplotlib.backends.backend_svg",
    "scipy.optimize",
)

_lock = threading.Lock()
_process: "subprocess.Popen[str] | None" = None


def warm_up() -> "subprocess.Popen[str] | None":
    """Start the nursery, unless it runs already or the system cannot fork."""
    global _process
    with _lock:
        if AVAILABLE and (_process is None or _process.poll() is not None):
            backend = os.environ.get("MPLBACKEND") or "module://matplotlib_inline.backend_inline"
            _process = subprocess.Popen(
                [sys.executable, "-c", f"{PRELUDE}; from cedent.review.run.nursery import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_KEEP_PAGES | os.environ | ONE_THREAD | {"MPLBACKEND": backend},
                text=True,
                start_new_session=True,
            )
        return _process


def fork_kernel(arguments: list[str], folder: str, environment: dict[str, str]) -> int | None:
    """The new kernel's process id, or None if the nursery cannot make one."""
    process = warm_up()
    if not (process and process.stdin and process.stdout):
        return None
    with _lock:
        try:
            print(json.dumps([arguments, folder, environment]), file=process.stdin, flush=True)
            return int(process.stdout.readline())
        except (OSError, ValueError):
            return None


def launch(arguments: list[str]) -> None:
    """Become a kernel that drops no output, and that imports from beside the notebook whatever PYTHONSAFEPATH says."""
    import zmq
    from ipykernel.kernelapp import IPKernelApp

    from cedent.stages import Stages

    class Kernel(IPKernelApp):
        def init_iopub(self, context: zmq.Context) -> None:
            context.setsockopt(zmq.SNDHWM, 0)
            super().init_iopub(context)

        def init_path(self) -> None:
            super().init_path()
            if "" not in sys.path:
                sys.path.append("")

    Stages.of_the_run = Stages()
    Kernel.launch_instance(arguments)


def _become_kernel(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    import numpy

    parent = os.getppid()
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.chdir(folder)
    os.environ.update(environment)
    numpy.random.seed()  # noqa: NPY002 - or every kernel would draw the same unseeded numbers
    launch([*arguments, f"--IPKernelApp.parent_handle={parent}"])


def _load() -> None:
    """Import the libraries, and fill the caches of fonts and schemas, which depend on no report."""
    for name in _PRELOADED:
        importlib.import_module(name)
    from cedent.charts.drawing import to_svg
    from cedent.charts.style import canvas
    from cedent.inputs.schema import STUDIES, CompanyFile

    to_svg(canvas()[0])
    CompanyFile.model_rebuild()
    for schema in STUDIES.values():
        schema.model_rebuild()


def serve() -> None:
    answers = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    _load()
    gc.freeze()  # so that a kernel does not copy the pages that it shares
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if not (pid := os.fork()):
            try:
                os.close(answers)
                _become_kernel(*json.loads(line))
            finally:
                os._exit(0)
        try:
            os.write(answers, f"{pid}\n".encode())
        except OSError:
            break
    os._exit(0)
