"""One reserving file to the parameters, triangle and estimate of each of its segments."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from cedent import limits
from cedent.errors import FileError, InputError, refuse, suggest
from cedent.figures import listing
from cedent.inputs import assumptions, cover, params, triangles
from cedent.inputs.files import IN_FILE, NOT_SELECTED, USED, open_table, reconcile
from cedent.inputs.overrides import overridden
from cedent.inputs.schema import Reserving
from cedent.inputs.source import FileNote, base_name
from cedent.loss.programmes.terms import has_annual_terms
from cedent.reading.rows import label_key
from cedent.reading.totals import says_total
from cedent.studies.reserving.company import Estimate, estimate
from cedent.studies.reserving.scenarios import Scenario
from cedent.studies.reserving.treaties import Bought
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import plain

_FILES = ("triangle", "incurred", "premium")
_THE_COMPANYS = ("by", "segments", "segment_correlation", "booked", "booked_is_net", "published", "unit")


@dataclass(frozen=True)
class Segment:
    """What one segment's own run would read."""

    p: Reserving
    triangle: Triangle
    scenarios: list[Scenario]
    treaties: list[Bought]

    def estimate(self) -> Estimate:
        """Its leading scenario, simulated, and net of its treaties."""
        return estimate(
            self.scenarios, self.p.decision, self.p.simulations, self.p.seed, self.p.discount, self.treaties
        )


def _segment(p: Reserving) -> Segment:
    triangle = triangles.triangle(p)
    return Segment(p, triangle, assumptions.scenarios(p, triangle), cover.treaties(p, triangle))


def _names_in(p: Reserving, key: str) -> dict[Any, str] | None:
    """The segments in one file, by their key for matching; None if it has no such column."""
    spec, by = getattr(p, key), str(p.by)
    named = [getattr(spec, name, None) for name in ("origin", "development", "amount")]
    try:
        table = open_table(p.source, key, spec, [*filter(None, [*named, *(getattr(spec, "id", None) or [])]), by])
    except InputError:
        if key == "triangle" or not any(key in own for own in p.segments.values()):
            raise
        return None  # each segment names its own column or file
    column, names = table.column(by), dict[Any, str]()
    is_blank = ~column.filled & ~table.column(named[0] or 0).map(says_total, bool)
    if is_blank.any():
        row = table.row_name(int(is_blank.argmax()))
        raise FileError(f"{table.label}: {row}: column '{by}' is blank, so it would be in no segment. Fill it in.")
    if totals := [str(cell) for cell in column.distinct if says_total(cell)]:
        p.source.warn(f"In {base_name(spec.file)}, the rows whose '{by}' is '{totals[0]}' were left out as totals.")
    for cell in column.distinct:
        if plain(cell) and not says_total(cell):
            names.setdefault(label_key(cell), " ".join(str(cell).split()).removesuffix(".0"))
    return names


def _own_keys(p: Reserving, name: str, split: list[str]) -> dict[str, Any]:
    own = next((keys for written, keys in p.segments.items() if label_key(written) == label_key(name)), {})
    if shared := [key for key in own if key in _THE_COMPANYS]:
        raise p.source.error(f"segments.{name}", f"`{shared[0]}` is the whole company's. Move it to the top.")
    values = {key: value for key, value in p.source.values.items() if key not in _THE_COMPANYS[:-1]}
    for key in split:
        spec = getattr(p, key).model_dump(mode="json", exclude_defaults=True, exclude={"total"})
        values[key] = spec | {"where": spec.get("where", {}) | {p.by: [name]}}
    if "tail" in own or "tail_choice" in own:
        values = {key: value for key, value in values.items() if key not in ("tail", "tail_choice")}
    return overridden(values, own, p.source.label)


def _read(p: Reserving, values: dict[str, Any]) -> Segment:
    source = replace(p.source, notes=[], warnings=[], stakes={})
    return _segment(params.checked(params.Unchecked(values, {}, source, {}), type(p)))  # type: ignore[arg-type]


@contextmanager
def _noting(faults: list[str], name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults.append(f"segment '{name}': {error}")


def _added(notes: list[FileNote]) -> FileNote:
    """One file's notes from each segment, as one. What another segment took is not left out."""
    first = notes[0]
    if not first.bridge or NOT_SELECTED not in first.left_out:
        return first
    money: Any
    left_out, money = Counter[str](), Counter[Any]()
    for note in notes:
        left_out.update(note.left_out)
        money.update(note.bridge)
    used, rows = sum(note.rows_used for note in notes), first.rows_used + sum(first.left_out.values())
    left_out.update({why: (1 - len(notes)) * count for why, count in first.left_out.items() if why in _BEFORE_WHERE})
    left_out[NOT_SELECTED] -= used + left_out.total() - rows
    if NOT_SELECTED in first.bridge:
        money[NOT_SELECTED] -= money[IN_FILE] - first.bridge[IN_FILE]
        money[IN_FILE] = first.bridge[IN_FILE]
    reasons = {why: amount for why, amount in money.items() if abs(amount) > 1e-9 * abs(money[IN_FILE]) and why != USED}
    bridge = {IN_FILE: money[IN_FILE], **reasons, USED: money[USED]}
    accounts = [note.accounts for note in notes if note.accounts is not None]
    agreed = sum(accounts) if len(accounts) == len(notes) else None
    return replace(first, rows_used=used, left_out=+left_out, bridge=bridge, accounts=agreed)


_BEFORE_WHERE = ("repeated header", "row of units", "note under the table")


def _pass_on(p: Reserving, found: dict[str, Segment]) -> None:
    """What reading the segments showed, to the company's report."""
    by_file: dict[tuple[str, str], list[FileNote]] = {}
    for note in (note for each in found.values() for note in each.p.source.notes):
        by_file.setdefault((note.key, note.file), []).append(note)
    for (key, file), notes in by_file.items():
        whole = _added(notes)
        if key in _FILES and (total := getattr(getattr(p, key), "total", None)) is not None:
            reconcile(file, key, total, whole.bridge)
            whole = replace(whole, accounts=total)
        p.source.note(whole)
    for name, each in found.items():
        for text in each.p.source.warnings:
            is_general = all(text in other.p.source.warnings for other in found.values())
            p.source.warn(text if is_general else f"{name}: {text}", at_stake=each.p.source.stakes.get(text))


def segments(p: Reserving) -> dict[str, Segment]:
    """Each value of the column `by`, with its parameters, triangle, scenarios and treaties. Without `by`, one: ""."""
    if not p.by:
        return {"": _segment(p)}
    files = {key: names for key in _FILES if getattr(p, key) and (names := _names_in(p, key)) is not None}
    names = dict(sorted(files["triangle"].items(), key=lambda pair: pair[1]))
    if not 0 < len(names) <= limits.LINES:
        raise p.source.error("by", f"column '{p.by}' has {len(names):,} values. Name one with 1 to {limits.LINES:,}.")
    faults = [
        f"segments: there is no '{name}'. {suggest(name, names.values())}"
        for name in p.segments
        if label_key(name) not in names
    ]
    for key, own in files.items():
        if extra := [name for label, name in own.items() if label not in names]:
            faults.append(
                f"`{key}` has {listing(extra)}, and `triangle` does not. Add the claims, or list the others "
                "under `where`."
            )
    found, keys = {}, {name: _own_keys(p, name, list(files)) for name in names.values()}
    for name in keys:
        with _noting(faults, name):
            found[name] = _read(p, keys[name])
    dates = {name: each.triangle.valuation for name, each in found.items() if each.triangle.valuation}
    for name in (name for name in dates if dates[name] != max(dates.values())):
        with _noting(faults, name):
            # A quiet segment's last payment may come well before the ledger's end.
            found[name] = _read(p, overridden(keys[name], {"triangle.valuation": max(dates.values())}, p.source.label))
            if found[name].triangle.valuation != max(dates.values()):
                raise InputError(f"it ends on {dates[name]}, and another on {max(dates.values())}. Set `valuation`.")
    refuse(p.source.label, faults)
    _pass_on(p, found)
    sharing = [name for name, own in keys.items() if own.get("treaties") == p.source.values.get("treaties")]
    shared = [treaty for name in sharing[1:] for each in found[name].treaties for treaty in each.programme.treaties]
    if any(map(has_annual_terms, shared)):
        p.source.warn(
            f"The treaties' annual terms are applied to each of {listing(sharing, 3)} alone. If they hold for those "
            "together, the net reserve is wrong: reserve them as one segment.",
            grave=True,
        )
    return found
