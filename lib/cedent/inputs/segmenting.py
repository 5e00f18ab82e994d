"""One reserving file to the parameters, triangle and estimate of each of its segments."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cedent import limits
from cedent.company.segment import Segment
from cedent.errors import FileError, InputError, refuse, suggest
from cedent.figures import listing
from cedent.inputs import assumptions, cover, params, triangles
from cedent.inputs.files import IN_FILE, NOT_SELECTED, USED, open_table, reconcile, typed
from cedent.inputs.overrides import overridden
from cedent.inputs.schema import DataFile, Reserving
from cedent.inputs.source import FileNote, Source, base_name
from cedent.inputs.staging import stage, stage_of
from cedent.reading.rows import matching, near_misses
from cedent.reading.totals import says_total
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import name_key, plain

_FILES = ("triangle", "incurred", "net_paid", "net_incurred", "premium")
_THE_COMPANYS = (
    "by",
    "segments",
    "segment_correlation",
    "booked",
    "book_at",
    "booked_is_net",
    "last_review",
    "published",
    "unit",
)


def _segment(p: Reserving, triangle: Triangle | None = None) -> Segment:
    triangle = triangle or triangles.triangle(p)
    return Segment(p, triangle, assumptions.scenarios(p, triangle), cover.treaties(p, triangle))


def _column(p: Reserving, key: str) -> str:
    """A file's column of segments."""
    return str(getattr(p, key).line or p.by)


def _columns_in_use(spec: Any) -> list[str]:
    named = [getattr(spec, name, None) for name in ("origin", "development", "amount")]
    if extract := getattr(spec, "extract", None):
        named += [*extract.columns(spec.amount), extract.kind and extract.kind.column]
    return list(filter(None, [*named, *(getattr(spec, "id", None) or [])]))


def names_in(p: Reserving, key: str) -> dict[str, str] | None:
    """The segments in one file, by their key for matching; None if it has no such column."""
    is_needed = key == "triangle" or not any(key in own for own in p.segments.values())
    return stage(p.source, ("segments in", key), _names_in, key, getattr(p, key), _column(p, key), is_needed)


def _names_in(source: Source, key: str, spec: Any, by: str, is_needed: bool) -> dict[str, str] | None:
    try:
        table = open_table(replace(source, split_by=(by,), notes=[]), key, spec, [*_columns_in_use(spec), by])
    except InputError:
        if is_needed:
            raise
        return None  # each segment names its own column or file
    column, names = table.column(by), dict[str, str]()
    if not column.filled.all():
        origin = table.place(spec.origin or int(table.place(by) == 0))
        rest = typed(table, [spec.amount or origin + 1 + (table.place(by) == origin + 1)], [origin]).table
        if not (filled := rest.column(by).filled).all():
            row = rest.row_name(int(filled.argmin()))
            raise FileError(f"{table.label}: {row}: column '{by}' is blank, so it would be in no segment. Fill it in.")
        source.warn(f"In {base_name(spec.file)}, rows of totals with no '{by}' were left out of the data.")
    if totals := [str(cell) for cell in column.distinct if says_total(cell)]:
        source.warn(f"In {base_name(spec.file)}, the rows whose '{by}' is '{totals[0]}' were left out as totals.")
    for cell in column.distinct:
        if plain(cell) and not says_total(cell):
            written = " ".join(str(cell).split())
            names.setdefault(name_key(cell), name_key(cell) if name_key(cell).isdigit() else written)
    return names


def _as_named(p: Reserving, names: list[str], faults: list[str]) -> dict[str, dict[str, Any]]:
    """The keys under `segments`, by each segment's name in the data."""
    own: dict[str, dict[str, Any]] = {name: {} for name in names}
    for written, keys in p.segments.items():
        if found := matching(names, written):
            own[found[0]] = overridden(own[found[0]], keys, p.source.label) if own[found[0]] else keys
        else:
            faults.append(f"segments: there is no '{written}'. {suggest(written, names)}")
    return own


def _has_column(p: Reserving, key: str, file: Any) -> bool:
    try:
        open_table(p.source, key, DataFile(file=file), [_column(p, key)])
    except InputError:
        return False
    return True


def _own_keys(p: Reserving, name: str, own: dict[str, Any], split: list[str]) -> dict[str, Any]:
    if shared := [key for key in own if key in _THE_COMPANYS]:
        raise p.source.error(f"segments.{name}", f"`{shared[0]}` is the whole company's. Move it to the top.")
    values = {key: value for key, value in p.source.values.items() if key not in _THE_COMPANYS[:-1]}
    for key in split:
        spec = values[key] = getattr(p, key).model_dump(mode="json", exclude_defaults=True, exclude={"total"})
        own_file = own[key].get("file") if isinstance(own.get(key), dict) else None
        if not own_file or _has_column(p, key, own_file):
            spec["where"] = spec.get("where", {}) | {_column(p, key): [name]}
    if p.large_claims and p.large_claims.line:
        values["large_claims"] = p.large_claims.model_dump(mode="json", exclude_defaults=True) | {"of": name}
    return with_own_keys(values, own, p.source.label)


def with_own_keys(values: dict[str, Any], own: dict[str, Any], label: str) -> dict[str, Any]:
    if "tail" in own or "tail_choice" in own:
        values = {key: value for key, value in values.items() if key not in ("tail", "tail_choice")}
    return overridden(values, own, label)


def _check_unsplit(p: Reserving, key: str, own: dict[str, dict[str, Any]]) -> None:
    """A file with no column of segments can be one segment's, and no more."""
    takers = [name for name, keys in own.items() if key not in keys]
    file = base_name(getattr(p, key).file)
    what = f"{file} has no column '{_column(p, key)}', so all of its {key} goes to {listing(takers)}."
    mend = f"Add the column, or give each segment its own `{key}` under `segments`."
    if len(takers) > 1:
        raise p.source.error(key, f"{what} {mend}")
    if takers:
        p.source.warn(f"{what} If it is the whole company's, that is wrong.", grave=True, mend=mend)


def _of_values(source: Source, values: dict[str, Any], schema: type[Reserving], like: Segment | None) -> Segment:
    own: Any = params.checked(params.Unchecked(values, {}, source, {}), schema)
    return _segment(own, triangles.with_nothing_paid(own, like.triangle) if like else None)


def _read(p: Reserving, name: Hashable, values: dict[str, Any], like: Segment | None = None) -> Segment:
    """A segment that has no claim yet takes its periods from one that it is `like`."""
    columns = tuple(_column(p, key) for key in _FILES if getattr(p, key))
    source = replace(p.source, notes=[], notices=[], split_by=columns)
    return stage(source, ("segment", name), _of_values, values, type(p), like)


@contextmanager
def _noting(faults: list[str], name: str, source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        fault = str(error).removeprefix(f"{source.label}: ")  # which the list of faults names once
        faults.append(f"segment '{name}': {fault}")


def added_up(notes: list[FileNote]) -> FileNote:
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
        whole = added_up(notes)
        if key in _FILES and (total := getattr(getattr(p, key), "total", None)) is not None:
            reconcile(file, key, total, whole.bridge)
            whole = replace(whole, accounts=total)
        p.source.note(whole)
    said = Counter(text for each in found.values() for text in each.p.source.warnings)
    for name, each in found.items():
        for notice in each.p.source.notices:
            p.source.notice(notice if said[notice.text] == len(found) else notice.about(name))


def _at_one_date(p: Reserving, found: dict[str, Segment], keys: dict[str, dict], faults: list[str]) -> None:
    """A quiet segment's last payment may come well before the ledger's end. A date of its own stays."""
    dates = {name: each.triangle.valuation for name, each in found.items() if each.triangle.valuation}
    own_dates = [name for name in dates if found[name].p.triangle.valuation not in (None, p.triangle.valuation)]
    latest = max([date for name, date in dates.items() if name not in own_dates] or dates.values(), default=None)
    for name in (name for name in dates if dates[name] != latest):
        if name in own_dates:
            what = f"{name} is valued at {dates[name]}, and the rest at {latest}, so the total is of no one date."
            p.source.warn(what, grave=True, mend="Bring all to one `valuation`.")
            continue
        with _noting(faults, name, p.source):
            found[name] = _read(
                p, (name, latest), overridden(keys[name], {"triangle.valuation": latest}, p.source.label)
            )
            if found[name].triangle.valuation != latest:
                raise InputError(f"it ends on {dates[name]}, and another on {latest}. Bring both to one date.")


def _names(p: Reserving, files: dict[str, dict[str, str]], faults: list[str]) -> tuple[list[str], list[str]]:
    """The segments with claims, and those that have only a premium and an expected loss ratio."""
    names = sorted(files["triangle"].values())
    if not 0 < len(names) <= limits.LINES:
        raise p.source.error("by", f"column '{p.by}' has {len(names):,} values. Name one with 1 to {limits.LINES:,}.")
    with_ratio = [name for name, keys in p.segments.items() if "expected_loss_ratio" in keys]
    new = []
    for key, own in files.items():
        extra = [name for label, name in own.items() if label not in files["triangle"] and not matching(names, name)]
        if key == "premium":
            new = [name for name in extra if matching(with_ratio, name)]
        if extra := [name for name in extra if name not in new]:
            young = " If it is new, give it an `expected_loss_ratio` under `segments`." if key == "premium" else ""
            faults.append(
                f"`{key}` has {listing(extra)}, and `triangle` does not. Add the claims, or list the others "
                f"under `where`.{young}"
            )
    for i, name in enumerate(names[:100]):
        if alike := near_misses(names[i + 1 : 100], [name]):
            p.source.warn(f"'{name}' and '{alike[0]}' are reserved apart. If they are one, spell them alike.")
    return names, new


def segments(p: Reserving, elsewhere: Sequence[str] = ()) -> dict[str, Segment]:
    """Each value of the column `by`, with its parameters, triangle, scenarios and treaties. Without `by`, one: "".

    The segments named `elsewhere` have their data in other files, and are passed over.
    """
    if not p.by:
        file = "segment", repr(p.triangle.file), repr(p.triangle.where)
        return {"": stage_of(p.model_copy(update=dict.fromkeys(("booked", "book_at", "last_review"))), file, _segment)}
    given = {key: names_in(p, key) for key in _FILES if getattr(p, key)}
    files, faults = {key: names for key, names in given.items() if names is not None}, list[str]()
    files = {
        key: {label: name for label, name in own.items() if not matching(elsewhere, name)} for key, own in files.items()
    }
    names, new = _names(p, files, faults)
    own = _as_named(p, [*names, *new], faults)
    for key in given.keys() - files.keys():
        _check_unsplit(p, key, own)
    found, keys = {}, {name: _own_keys(p, name, own[name], list(files)) for name in own}
    for name in names:
        with _noting(faults, name, p.source):
            found[name] = _read(p, name, keys[name])
    _at_one_date(p, found, keys, faults)
    for name in new if found else []:
        with _noting(faults, name, p.source):
            found[name] = _read(p, name, keys[name], next(iter(found.values())))
    refuse(p.source.label, faults)
    _pass_on(p, found)
    sharing = [name for name, own in keys.items() if own.get("treaties") == p.source.values.get("treaties")]
    shared = [treaty for name in sharing[1:] for each in found[name].treaties for treaty in each.programme.treaties]
    if any(treaty.has_annual_terms for treaty in shared):
        p.source.warn(
            f"The treaties' annual terms are applied to each of {listing(sharing, 3)} alone. If they hold for those "
            "together, the net reserve is wrong: reserve them as one segment.",
            grave=True,
        )
    return found
