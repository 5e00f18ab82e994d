"""Running a notebook's code in this process."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from cedent.errors import FileError, InputError
from cedent.inputs.params import Unchecked
from cedent.loss.aggregate import AccuracyWarning
from cedent.report.blocks import COLLECTOR, MIME, Block, Collector
from cedent.report.notebook import describe, notebook_blocks, own_cells
from cedent.review.record.sources import read_notebook
from cedent.review.run import cells


@contextmanager
def _beside(home: Path) -> Iterator[None]:
    """As a kernel would start there. Its own modules are forgotten afterwards, so that an edit to one counts."""
    loaded = set(sys.modules)
    sys.path.insert(0, str(home))
    try:
        with chdir(home), redirect_stdout(io.StringIO()):
            yield
    finally:
        sys.path.remove(str(home))
        for name in set(sys.modules) - loaded:
            top = name.partition(".")[0]
            if (home / f"{top}.py").exists() or (home / top / "__init__.py").exists():
                del sys.modules[name]


def _outputs(cell: Any, where: str, space: dict[str, Any], collector: Collector, label: str) -> list[dict]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        try:
            cells.run(cell, space, where)
        except InputError as error:
            raise (error if isinstance(error, FileError) else InputError(f"{label}: {error}")) from None
    found: list[dict] = [{"output_type": "display_data", "data": {MIME: block}} for block in collector.blocks]
    collector.blocks.clear()
    missed = [f"AccuracyWarning: {each.message}" for each in caught if each.category is AccuracyWarning]
    return found + [{"output_type": "stream", "name": "stderr", "text": text} for text in missed]


def run_notebook(
    path: Path, raw: Unchecked, home: Path | None = None, draws_lead: bool = True
) -> tuple[list[Block], dict[str, Any]]:
    """The report's blocks, and the notebook's variables. Of the charts, at most those of page 1 are drawn."""
    notebook, collector = read_notebook(path), Collector(draws_lead)
    code = [(place, cell) for place, cell in enumerate(own_cells(notebook.cells), 1) if cell.cell_type == "code"]
    token = COLLECTOR.set(collector)
    try:
        with _beside((home or path.parent).absolute()), cells.namespace() as space:
            for place, cell in code:
                where = f"{path.name}, {describe(cell, place)}"
                cell["outputs"] = _outputs(cell, where, space, collector, raw.source.label)
                if "parameters" in cells.tags(cell):
                    space.update(params=raw.source, overrides=raw.overrides)
    finally:
        COLLECTOR.reset(token)
    notebook.cells = [cell for _, cell in code]
    blocks = notebook_blocks(notebook)
    if not any(block["kind"] == "meta" for block in blocks):
        raise InputError(f"{path.name} writes no report. Add `report = Report(p)` to it.")
    return blocks, space
