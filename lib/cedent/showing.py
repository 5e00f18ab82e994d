"""How the library's objects show themselves: a short `repr`, a table in Jupyter, and arrays that cannot be edited."""

from collections.abc import Callable
from functools import cached_property, wraps
from html import escape
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cedent import figures
from cedent.vocabulary import PEEK


def _locked(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.flags.writeable:
        value = value.copy()
        value.flags.writeable = False
    return value


def _locking(compute: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return wraps(compute)(lambda self: _locked(compute(self)))


def written(value: Any) -> str:
    if isinstance(value, float | np.floating):
        if np.isnan(number := float(value)):
            return ""
        return figures.fixed(number, 0) if 1000 <= abs(number) < 1e15 else figures.number(number, 4)
    return str(value)


def table_html(frame: pd.DataFrame) -> str:
    return frame.map(written).to_html(max_rows=40, max_cols=25, border=0)


class Shown:
    """A class gives its `_facts`, perhaps a `_table`, and the `_shown` names that tab completion offers."""

    _shown: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Shown.__repr__  # type: ignore[method-assign]  # or a dataclass would write its own
        for member in vars(cls).values():
            if isinstance(member, cached_property):
                member.func = _locking(member.func)

    def __post_init__(self) -> None:
        """Figures are cached, so an edit in place would change some and leave the others."""
        vars(self).update({name: _locked(value) for name, value in vars(self).items()})

    def _facts(self) -> dict[str, Any]:
        raise NotImplementedError

    def _table(self) -> pd.DataFrame | None:
        return None

    def __dir__(self) -> list[str]:
        return self._shown.split()

    def __repr__(self) -> str:
        facts = "; ".join(f"{name}: {written(value)}" for name, value in self._facts().items())
        return f"<{type(self).__name__}. {facts[:600]}>"

    def _repr_html_(self) -> str:
        facts, table = self._facts(), self._table()
        title = repr(self)[1:-1] if table is not None else type(self).__name__
        shown = pd.Series(facts, dtype=object).to_frame("") if table is None else table
        return f"{PEEK}<p><b>{escape(title)}</b></p>{table_html(shown)}</div>"
