"""Running one notebook with papermill, to its very end or not at all."""

import logging
import re
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import papermill
from nbclient.exceptions import DeadKernelError
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines

from cedent.errors import FileError, InputError, NotEnoughData, RunError
from cedent.report.blocks import FORMATS_VARIABLE, MIME
from cedent.report.notebook import describe, own_cells
from cedent.review.run import kernel

Progress = Callable[[float, str], None]
_RESET = "get_ipython().reset(new_session=False)"  # as %reset, less its slow collection of garbage
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class _Client(PapermillNotebookClient):
    """`clear_output()` clears what was displayed, but not what was given to the report."""

    def _clear(self, outputs: list[Any], cell_index: int) -> None:
        outputs[:] = [out for out in outputs if MIME in out.get("data", {}) or "AccuracyWarning" in out.get("text", "")]
        self.clear_display_id_mapping(cell_index)
        self.clear_before_next_output = False

    def clear_output(self, outs: list[Any], msg: dict[str, Any], cell_index: int) -> None:
        if msg["content"].get("wait"):
            self.clear_before_next_output = True
        else:
            self._clear(outs, cell_index)

    def output(self, outs: list[Any], msg: dict[str, Any], display_id: str | None, cell_index: int) -> Any:
        if self.clear_before_next_output:
            self._clear(outs, cell_index)
        return super().output(outs, msg, display_id, cell_index)


class _Engine(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, *, watch: "_Watch", km: Any, **_: Any) -> Any:
        hooks = {"on_cell_start": watch.cell_starts, "on_cell_executed": watch.cell_ends}
        # Outputs may still be queued long after their cell has ended.
        waits = {"timeout": None, "startup_timeout": 120, "iopub_timeout": 3600}
        client = _Client(nb_man, km=km, kernel_name=kernel_name, **waits, **hooks)
        if km.has_kernel:  # it has run another notebook
            client.on_notebook_start = lambda **_: client.kc.execute(_RESET, silent=True)
        try:
            return client.execute()
        finally:
            km.close_clients()


papermill_engines.register("cedent", _Engine)


class _Watch:
    """Follows a run from cell to cell, and keeps what stopped it."""

    def __init__(self, total: int, progress: Progress) -> None:
        self.total, self.progress = total, progress
        self.cells: list[Any] = []
        self.step = "Starting"
        self.fault: dict[str, str] | None = None

    def cell_starts(self, cell: Any, cell_index: int) -> None:
        self.cells.append(cell)
        if cell.cell_type == "markdown" and (headings := re.findall(r"(?m)^#{2,3} +(.+)", cell.source)):
            self.step = headings[-1]
        self.progress(cell_index / (self.total + 1), self.step)

    def cell_ends(self, cell: Any, execute_reply: Any, **_: Any) -> None:
        reply = execute_reply["content"]
        asks_exit = any(payload.get("source") == "ask_exit" for payload in reply.get("payload", []))
        if asks_exit or reply.get("ename") == "SystemExit":
            # Papermill would call this a success, with the rest of the notebook never run.
            raise RuntimeError("it exits before its end, which would leave a partial report. Take the exit out.")
        if reply["status"] == "error" and "raises-exception" not in cell.metadata.get("tags", []):
            self.fault = reply

    def error(self, name: str, cause: Exception) -> InputError | RunError:
        of_input = {kind.__name__: kind for kind in (InputError, FileError, NotEnoughData)}
        if self.fault and self.fault["ename"] in of_input:
            return of_input[self.fault["ename"]](self.fault["evalue"])
        if self.fault and self.fault["ename"] == RunError.__name__:
            return RunError(self.fault["evalue"])
        why = f"{self.fault['ename']}: {self.fault['evalue']}" if self.fault else str(cause)
        cells = own_cells(self.cells)
        where = describe(cells[-1], len(cells)) if cells else "its start"
        return RunError(f"{name} failed at {where}: {'interrupted' if kernel.stopping.is_set() else why}")


def new_kernel(folder: Path, formats: Collection[str]) -> AbstractContextManager:
    return kernel.manager(folder, {FORMATS_VARIABLE: ",".join(formats)})


def execute(notebook: Any, name: str, parameters: dict[str, Any], manager: Any, progress: Progress) -> Any:
    """The executed notebook. Raises InputError for bad input, and RunError, naming the cell, for anything else."""
    if kernel.stopping.is_set():
        raise RunError("interrupted")
    watch = _Watch(len(notebook.cells), progress)
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            parameters,
            engine_name="cedent",
            kernel_name="python3",
            language="python",
            progress_bar=False,
            request_save_on_cell_execute=False,
            km=manager,
            watch=watch,
        )
    except (papermill.PapermillExecutionError, DeadKernelError, RuntimeError) as error:
        raise watch.error(name, error) from None
