"""A company file's claims data, as the reserving keys of each line, and so as its segments."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cedent.company.description import BookAt
from cedent.company.segment import Segment
from cedent.errors import FileError, InputError, refuse, suggest
from cedent.figures import listing
from cedent.inputs import params, segmenting
from cedent.inputs.schema import CompanyFile, Reserving
from cedent.inputs.schema.company import DataKeys, LineKeys
from cedent.inputs.schema.extracts import ExtractKeys
from cedent.inputs.schema.judgement import Booking
from cedent.inputs.schema.reserving import ReservingKeys
from cedent.inputs.source import Source
from cedent.reading.rows import matching


def _dumped(block: Any, **more: Any) -> dict[str, Any]:
    return block.model_dump(mode="json", exclude_defaults=True, **more)


def _files(p: CompanyFile, keys: DataKeys) -> dict[str, Any]:
    """The keys `triangle` and `incurred` that say the same."""
    valued = {"valuation": str(p.valuation)}
    if ledger := keys.ledger:
        amount, *more = ledger.amount or [str(ledger.paid_to_date)]
        extract = _dumped(ledger, include=set(ExtractKeys.model_fields))
        extract |= ({"more_amounts": more} if more else {}) | ({"is_to_date": True} if ledger.paid_to_date else {})
        own = _dumped(ledger, exclude={"date", "paid_to_date", *ExtractKeys.model_fields}) | valued
        own |= {"amount": amount, "development": ledger.date, "cumulative": False, "sum_rows": True}
        return {"triangle": own | ({"extract": extract} if extract else {})}
    if triangles := keys.triangles:
        columns = {key: getattr(triangles, key) for key in ("incurred", "net_paid", "net_incurred")}
        own = _dumped(triangles, exclude={"paid", "total", *columns}) | valued
        others = {key: own | {"amount": column} for key, column in columns.items() if column}
        return {"triangle": own | {"amount": triangles.paid, "total": triangles.total}} | others
    return {key: _dumped(file) | valued for key in ("triangle", "incurred") if (file := getattr(keys, key, None))}


def book_at(keys: Booking) -> BookAt | None:
    return BookAt(keys.book_at.value, keys.book_at.reason or "") if keys.book_at else None


def lines_of(p: CompanyFile, covers: Sequence[str] | None, names: Sequence[str], key: str) -> list[str]:
    """The lines that a key names, by default all."""
    found = []
    for written in covers or []:
        if not (own := matching(names, written)):
            raise p.source.error(key, f"there is no line '{written}'. {suggest(written, names)}")
        found += own
    return list(dict.fromkeys(found or names))


def _own_keys(p: CompanyFile, written: str, name: str, names: Sequence[str]) -> dict[str, Any]:
    """A line's reserving keys as they were written, with its own premiums and the cover that it bought."""
    own = {
        key: value
        for key, value in (p.source.values.get("lines", {}).get(written) or {}).items()
        if key in ReservingKeys.model_fields
    }
    line = p.lines.get(written) or LineKeys()
    bought = [
        _dumped(each, exclude={"covers"}) for each in p.bought if name in lines_of(p, each.covers, names, "bought")
    ]
    own |= {"treaties": bought} if bought else {}
    has_layers = any(treaty["type"] == "xl" for each in bought for treaty in each["programme"])
    ledger = line.ledger if line.has_own_past else p.ledger
    if has_layers and not (ledger and ledger.id) and (large := line.large_claims or p.large_claims):
        own["large_claims"] = _dumped(large, exclude={"total"}) | ({"of": name} if large.line else {})
    if (line.rate_changes or p.reserving.rate_changes) and line.claims_trend is p.reserving.claims_trend is None:
        own["claims_trend"] = p.inflation if line.inflation is None else line.inflation
    own |= {"index": _dumped(line.index)} if line.index else {}
    return own | ({"premium": of_line(line.premiums, name)} if line.premiums else {})


def of_line(file: Any, name: str) -> dict[str, Any]:
    """A file's keys, for one line's rows of it."""
    return _selected(_dumped(file), name)


def _selected(keys: dict[str, Any], name: str) -> dict[str, Any]:
    if "line" not in keys:
        return keys
    own = {key: value for key, value in keys.items() if key not in ("line", "total")}
    return own | {"where": keys.get("where", {}) | {keys["line"]: [name]}}


@contextmanager
def in_company_keys(p: CompanyFile, words: dict[str, str], subject: str = "") -> Iterator[Source]:
    """A source to read by the keys of a report's own file. Its messages then name the company file's keys."""

    def renamed(text: str) -> str:
        for theirs, ours in words.items():
            text = text.replace(theirs, ours)
        return text

    source = replace(p.source, notes=[], notices=[])
    try:
        yield source
    except InputError as error:
        raise FileError(renamed(str(error))) from None
    for note in source.notes:
        p.source.note(note)
    refuse(
        p.source.label,
        [renamed(each.about(subject).fact) + " Remove it." for each in source.notices if each.is_idle_key],
    )
    for notice in source.notices:
        p.source.notice(replace(notice, mend=renamed(notice.mend)).about(subject))


def _words(keys: DataKeys, prefix: str = "") -> dict[str, str]:
    words = {"`premium`": "`premiums`", ": premium: ": ": premiums: ", "`segments`": "`lines`", "segment '": "line '"}
    words |= {": treaties: ": ": bought: ", "triangle.valuation": "valuation"}
    if name := "ledger" if keys.ledger else "triangles" if keys.triangles else "":
        words |= {
            "`triangle`": f"`{prefix}{name}`",
            "`incurred`": f"`{prefix}{name}`",
            ": triangle: ": f": {prefix}{name}: ",
        }
    if keys.ledger:
        words["All would count as paid. Add `where"] = (
            "All would count as paid. List the types under `kind`, or add `where"
        )
        totals = "Name that column as `paid_to_date`, in place of `amount`"
        words = {"a ledger of payments with `triangle.id`": "the ledger's `id`"} | words
        return words | {"`triangle.": "`ledger.", "Set `cumulative: true`": totals, "triangle.claims": "ledger.claims"}
    return words | {"a ledger of payments with `triangle.id`": "a `ledger` with `id`"}


def _checked(source: Source, values: dict[str, Any]) -> Reserving:
    return params.checked(params.Unchecked(values, {}, source, {}))  # type: ignore[return-value]


def _common_keys(p: CompanyFile, rates: Sequence[float] | None) -> dict[str, Any]:
    own = {
        key: value
        for key, value in (p.source.values.get("reserving") or {}).items()
        if key not in ("segment_correlation", "book_at")
    }
    own |= {"study": "reserving", "unit": p.unit, "seed": p.seed, "as_of": str(p.valuation)}
    own["extra_inflation"] = p.extra_inflation
    return own | ({"index": _dumped(p.index)} if p.index else {}) | ({"discount": list(rates)} if rates else {})


def _alone(p: CompanyFile, keys: DataKeys, name: str, common: dict, own: dict, prefix: str) -> Segment:
    files = {key: _selected(file, name) for key, file in _files(p, keys).items()}
    if p.premiums and "premium" not in own:
        if not p.premiums.line and len(p.lines) > 1:
            raise p.source.error(
                "premiums", "name its column of lines as `line`, or give each line its own `premiums`."
            )
        files["premium"] = of_line(p.premiums, name)
    with in_company_keys(p, _words(keys, prefix), name) as source:
        return segmenting.segments(_checked(source, segmenting.with_own_keys(common | files, own, source.label)))[""]


def _of_shared_files(p: CompanyFile, common: dict[str, Any], elsewhere: list[str]) -> dict[str, Segment]:
    files, sharing = _files(p, p), [name for name in p.lines if name not in elsewhere]
    if not (by := files["triangle"].get("line")):
        if len(sharing) > 1:
            raise p.source.error("ledger" if p.ledger else "triangles", "name its column of lines as `line`.")
        name = [*sharing, "claims"][0]
        return {name: _alone(p, p, name, common, _own_keys(p, name, name, [name, *elsewhere]), "")}
    if p.premiums and not p.premiums.line and len(p.lines) != 1:
        raise p.source.error("premiums", "name its column of lines as `line`, or give each line its own `premiums`.")
    values = common | files | {"by": by} | ({"premium": _dumped(p.premiums)} if p.premiums else {})
    with in_company_keys(p, _words(p)) as source:
        in_data = list((segmenting.names_in(_checked(replace(source, notices=[]), values), "triangle") or {}).values())
        in_data = [name for name in in_data if not matching(elsewhere, name)]
        written = {name: [*matching(p.lines, name), name][0] for name in in_data}
        if p.lines and (unlisted := [name for name in in_data if written[name] not in p.lines]):
            mend = "Add it, with `premium: 0` if it is in run-off, or leave its rows out with `where`."
            raise p.source.error("lines", f"the claims hold {listing(unlisted)}, which is not listed here. {mend}")
        written |= {
            name: name for name in sharing if name not in written.values() and p.lines[name].expected_loss_ratio
        }
        names = [*written.values(), *elsewhere]
        own = {name: _own_keys(p, written[name], written[name], names) for name in written}
        if p.premiums and not p.premiums.line:
            own = {name: {"premium": values["premium"]} | keys for name, keys in own.items()}
        unstarted = [name for name in sharing if name not in written.values()]
        found = segmenting.segments(_checked(source, values | {"segments": own}), [*elsewhere, *unstarted])
    return {written.get(name, name): segment for name, segment in found.items()}


def segments(p: CompanyFile, rates: Sequence[float] | None) -> dict[str, Segment]:
    """Each line that has a past, by its name under `lines`."""
    common, elsewhere = _common_keys(p, rates), [name for name, line in p.lines.items() if line.has_own_past]
    found = _of_shared_files(p, common, elsewhere) if p.ledger or p.triangles else {}
    for name in elsewhere:
        found[name] = _alone(p, p.lines[name], name, common, _own_keys(p, name, name, list(p.lines)), f"lines.{name}.")
    return {name: found[name] for name in dict.fromkeys([*p.lines, *found]) if name in found}
