"""Running a notebook's cell as plain Python, or as the kernel would if there is one."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cedent.errors import RunError
from cedent.report.blocks import COLLECTOR

# Magics that only time, hide or set up a display. What they wrap is run plainly.
_WRAPPING = re.compile(r"(?m)^([ \t]*)(?:%%(?:time|capture).*|%(?:matplotlib|config|load_ext|autoreload)\b.*|%time +)")


def tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def _shell() -> Any:
    ipython = sys.modules.get("IPython")
    return ipython.get_ipython() if ipython and not COLLECTOR.get() else None


@contextmanager
def namespace() -> Iterator[dict[str, Any]]:
    """Variables of their own for some cells. In a kernel, the notebook's come back afterwards."""
    if not (shell := _shell()):
        yield {"__name__": "__main__", "display": lambda *_, **__: None}
        return
    outer = dict(shell.user_ns)
    for name in outer.keys() - shell.user_ns_hidden.keys():
        del shell.user_ns[name]
    try:
        yield shell.user_ns
    finally:
        shell.user_ns.clear()
        shell.user_ns.update(outer)


def _compiled(source: str, where: str) -> Any:
    plain = re.sub(r"(?m)^%run +(?:-i +)?(\S+\.py) *$", r"exec(open('\1').read())", _WRAPPING.sub(r"\1", source))
    try:
        return compile(plain, f"<{where}>", "exec")
    except SyntaxError as error:
        mend = "Mend it, or make the report with the command `cedent run`."
        raise RunError(f"{where}: line {error.lineno} is not plain Python. {mend}") from None


def run(cell: Any, space: dict[str, Any], where: str) -> None:
    code = None if (shell := _shell()) else _compiled(cell.source, where)
    try:
        shell.run_cell(cell.source).raise_error() if shell else exec(code or "", space)
    except SystemExit:
        raise RunError(f"{where}: it exits before its end. Take the exit out.") from None
    except Exception:
        if "raises-exception" not in tags(cell):
            raise
