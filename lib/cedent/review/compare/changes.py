"""What differs between two reports' parameters, as changes that can be made one at a time."""

import re
from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from cedent.review.record.values import as_typed

# Beside `file`, these say how to read it, so they change with the data.
_READING = {
    "file", "sheet", "decimal", "separator", "encoding", "date_order", "amount", "year", "date", "sum_insured",
    "origin", "development", "cumulative", "blanks", "where", "range", "id", "years", "limit", "deductible",
    "sum_rows", "valuation", "period", "development_period", "year_start", "sign", "reverse_signs", "total", "accept",
    "paid_on", "valued", "line", "paid", "incurred", "scale", "first_origin",
}  # fmt: skip
_PRESENTATION = {
    "company",
    "title",
    "unit",
    "published",
    "notebook",
    "organisation",
    "author",
    "opinion",
    "as_of",
    "logo",
    "judgement",
    "booked",
    "booked_is_net",
    "book_at",
    "last_review",
}


@dataclass(frozen=True)
class Change:
    """`kind` is data, assumption or presentation. None stands for a key or entry that is not there."""

    path: tuple[str, ...]
    old: Any
    new: Any
    kind: str

    @property
    def key(self) -> str:
        return ".".join(map(as_typed, self.path))

    @property
    def label(self) -> str:
        """The key in words; a named entry needs no list before it."""
        steps = self.path[1:] if self.path[0] in ("lines", "scenarios") and len(self.path) > 2 else self.path
        words = " ".join(map(as_typed, steps))
        return re.sub(r"\bbook_at( value)?", "percentile booked", words).replace("_", " ")

    def applied(self, values: dict[str, Any]) -> dict[str, Any]:
        holder = values = deepcopy(values)
        for step in self.path[:-1]:
            holder = _by_name(holder)[step]
        last = self.path[-1]
        if isinstance(holder, list):
            entries = _by_name(holder) | {last: self.new}
            holder[:] = [entry for entry in entries.values() if entry is not None]
        elif self.new is None:
            holder.pop(last, None)
        else:
            holder[last] = self.new
        return values


def _by_name(value: Any) -> Any:
    """A list of named entries as a mapping; anything else as it is."""
    named = isinstance(value, list) and all(isinstance(item, dict) and "name" in item for item in value)
    return {item["name"]: item for item in value} if named else value


def changes(old: Any, new: Any, files: Collection[str], path: tuple[str, ...] = ()) -> Iterator[Change]:
    """In the order of the new parameters. A block whose family or model changes is one change."""
    before, after = _by_name(old), _by_name(new)
    if old == new:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        whole = any(before.get(key) != after.get(key) for key in ("family", "model")) or (
            path[-1:] in (("premium",), ("weights",)) and "file" not in after
        )
        shared = [key for key in before if key in after]
        reordered = isinstance(old, list) and shared != [key for key in after if key in before]
        if not (whole and path) and not reordered:
            for key in after | before:
                for change in changes(before.get(key), after.get(key), files, (*path, key)):
                    reads = key in _READING and ("file" in after or key == "total") and change.kind == "assumption"
                    yield Change(change.path, change.old, change.new, "data") if reads else change
            return
    is_file = isinstance(new, str) and new in files and isinstance(old, str)
    kind = "data" if is_file or path == ("valuation",) else "assumption"
    yield Change(path, old, new, "presentation" if path[0] in _PRESENTATION else kind)


def with_new_defaults(then: Any, now: Any, new: Any) -> Any:
    """The old parameters with the new report's defaults, except where the new report names the old value.

    `then` and `now` are the old parameter file as read with the old and the new defaults, and `new` is the new file.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        other = new if isinstance(new, dict) else {}
        merged = {key: with_new_defaults(then.get(key), now.get(key), other.get(key)) for key in then | now}
        return {key: value for key, value in merged.items() if value is not None}
    if then and isinstance(then, list) and isinstance(_by_name(then), dict):
        return list(with_new_defaults(_by_name(then), _by_name(now), _by_name(new)).values())
    return then if new == then else now
