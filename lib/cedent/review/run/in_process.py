"""Running a notebook's code in this process: all of it, or only the statements that some results need."""

import ast
import io
import re
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cedent.errors import FileError, InputError, RunError
from cedent.inputs.params import Unchecked
from cedent.loss.aggregate import AccuracyWarning
from cedent.report.blocks import COLLECTOR, MIME, Block, Collector
from cedent.report.notebook import describe, notebook_blocks
from cedent.review.record.sources import read_notebook
from cedent.review.record.workspace import PACKAGED

_HEADLINES = {"headline", "headlines", "findings", "notices"}
# Magics that only time, hide or set up a display. What they wrap is run plainly.
_WRAPPING = re.compile(r"(?m)^([ \t]*)(?:%%(?:time|capture).*|%(?:matplotlib|config|load_ext|autoreload)\b.*|%time +)")


@dataclass(frozen=True)
class Step:
    """One statement, and the number of its cell."""

    cell: int
    code: ast.stmt

    def names(self, use: type) -> set[str]:
        return {node.id for node in ast.walk(self.code) if isinstance(node, ast.Name) and isinstance(node.ctx, use)}

    @property
    def gives_headlines(self) -> bool:
        return any(isinstance(node, ast.Attribute) and node.attr in _HEADLINES for node in ast.walk(self.code))

    @property
    def can_be_skipped(self) -> bool:
        """A shipped statement only names a result or writes the report. An analyst's own may change anything."""
        return not isinstance(self.code, ast.Import | ast.ImportFrom) and ast.dump(self.code) in _shipped()


def _steps(notebook: Any, name: str) -> Iterator[Step]:
    for number, cell in enumerate(notebook.cells):
        if cell.cell_type == "code" and "injected-parameters" not in cell.metadata.get("tags", []):
            source = re.sub(
                r"(?m)^%run +(?:-i +)?(\S+\.py) *$", r"exec(open('\1').read())", _WRAPPING.sub(r"\1", cell.source)
            )
            try:
                yield from (Step(number, code) for code in ast.parse(source).body)
            except SyntaxError as error:
                raise RunError(
                    f"{name}, {describe(cell, number + 1)}: line {error.lineno} is not plain Python. Mend it, or "
                    "make the report with the command `cedent run`."
                ) from None


@cache
def _shipped() -> set[str]:
    paths = [path for path in (PACKAGED / "notebooks").glob("*.ipynb") if path.stem != "tour"]
    return {ast.dump(step.code) for path in paths for step in _steps(read_notebook(path), path.name)}


def _needed(steps: list[Step], names: Collection[str]) -> list[Step]:
    """From the last step back: those that give the `names`, or with none the headlines, and all that they read."""
    wanted, kept = {*names, "report"}, []
    for step in reversed(steps):
        if not step.can_be_skipped or step.names(ast.Store) & wanted or (step.gives_headlines and not names):
            wanted |= step.names(ast.Load)
            kept.append(step)
    return kept[::-1]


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


class Runner:
    """A notebook as it is saved now. With `only`, it runs just what those names need, or if empty the headlines."""

    def __init__(self, path: Path, only: Collection[str] | None = None) -> None:
        self.path, self.notebook, self.is_whole = path.absolute(), read_notebook(path), only is None
        steps = list(_steps(self.notebook, path.name))
        self.steps = steps if only is None else _needed(steps, only)

    def __call__(self, raw: Unchecked) -> tuple[list[Block], dict[str, Any]]:
        """The report's blocks, and the notebook's variables."""
        collector, outputs = Collector(self.is_whole), [list[dict]() for _ in self.notebook.cells]
        space: dict[str, Any] = {"__name__": "__main__", "display": lambda *_, **__: None}
        tagged = max(i for i, cell in enumerate(self.notebook.cells) if "parameters" in cell.metadata.get("tags", []))
        given = {"params": raw.source, "overrides": raw.overrides}
        token = COLLECTOR.set(collector)
        try:
            with _beside(self.path.parent):
                for step in self.steps:
                    if step.cell > tagged and given:
                        space, given = space | given, {}
                    outputs[step.cell] += self._outputs(step, space, collector, raw.source.label)
        finally:
            COLLECTOR.reset(token)
        cells = [
            cell | {"outputs": own}
            for cell, own in zip(self.notebook.cells, outputs, strict=True)
            if cell.cell_type == "code"
        ]
        blocks = notebook_blocks(SimpleNamespace(cells=[SimpleNamespace(**cell) for cell in cells]))
        if not any(block["kind"] == "meta" for block in blocks):
            raise InputError(f"{self.path.name} writes no report. Add `report = Report(p)` to it.")
        return blocks, space

    def _outputs(self, step: Step, space: dict[str, Any], collector: Collector, label: str) -> list[dict]:
        cell = self.notebook.cells[step.cell]
        where = f"{self.path.name}, {describe(cell, step.cell + 1)}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            try:
                exec(compile(ast.Module([step.code], []), f"<{where}>", "exec"), space)
            except InputError as error:
                raise (error if isinstance(error, FileError) else InputError(f"{label}: {error}")) from None
            except SystemExit:
                raise RunError(f"{where}: it exits before its end. Take the exit out.") from None
            except Exception:
                if "raises-exception" not in cell.metadata.get("tags", []):
                    raise
        found: list[dict] = [{"output_type": "display_data", "data": {MIME: block}} for block in collector.blocks]
        collector.blocks.clear()
        missed = [f"AccuracyWarning: {each.message}" for each in caught if each.category is AccuracyWarning]
        return found + [{"output_type": "stream", "name": "stderr", "text": text} for text in missed]
