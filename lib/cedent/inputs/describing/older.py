"""The parameter files of one report each, as the part of a company that they describe."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from math import inf
from pathlib import PurePosixPath
from typing import Any

from cedent.company.description import Business, Company, OwnCover, Totals
from cedent.company.segment import Segment
from cedent.errors import suggest
from cedent.inputs import cover, params
from cedent.inputs.assets import portfolio
from cedent.inputs.describing.dependence import dependence, in_full
from cedent.inputs.describing.events import catastrophes, check_cover
from cedent.inputs.describing.past import book_at
from cedent.inputs.lines_of_business import build_line
from cedent.inputs.meaning.of_triangles import last_day_of
from cedent.inputs.schema import Alm, Reinsurance, Reserving
from cedent.inputs.schema.alm import RetainedLine
from cedent.inputs.segmenting import segments
from cedent.inputs.source import base_name
from cedent.loss import Line
from cedent.loss.programmes import Programme
from cedent.reading.rows import matching
from cedent.studies.alm.liabilities import Family
from cedent.vocabulary import plain

_SAME_DATE = 45  # days


def _valued(line: Line) -> date | None:
    return line.restatement.valuation if line.restatement else None


def of_reserving(p: Reserving) -> Company:
    parts = segments(p)
    return Company(
        valuation=next(iter(parts.values())).triangle.valuation,
        lines={name: Business(name, past=part) for name, part in parts.items()},
        segments=parts,
        segment_correlation=p.segment_correlation,
        booked=p.booked,
        booked_is_net=p.booked_is_net,
        book_at=book_at(p),
        seed=p.seed,
    )


def of_reinsurance(p: Reinsurance) -> Company:
    line = build_line(p.source, p)
    return Company(valuation=_valued(line), lines={"": Business("", line)}, seed=p.seed)


@contextmanager
def named_parameters(p: Alm, key: str, written: str, study: str) -> Iterator[Any]:
    """A named file's parameters. What reading its data shows is passed on to this report."""
    named = params.checked(params.read_named(p.source, key, written, study))
    if plain(named.unit) != plain(p.unit):
        raise p.source.error(
            key,
            f"the unit of {named.source.label} is '{named.unit}', and here it is '{p.unit}'. Nothing is converted, so "
            "give both files the same `unit`, with their amounts in it.",
        )
    yield named
    for note in named.source.notes:
        p.source.note(note)
    for notice in named.source.notices:
        p.source.notice(replace(notice, source=base_name(written)))


def _in_family(segment: Segment, family: Family) -> Segment:
    return replace(segment, family=family)


@dataclass
class _NamedFiles:
    """The reserving files that an ALM file names, each read once."""

    p: Alm
    read: dict[str, dict[str, Segment]] = field(default_factory=dict)

    def segments(self, key: str, written: str) -> dict[str, Segment]:
        if written not in self.read:
            with named_parameters(self.p, key, written, "reserving") as own:
                parts = segments(own)
            of_the_file = [PurePosixPath(base_name(written)).stem, own.title or "", str(own.triangle.where or "")]
            self.read[written] = {}
            for name, part in parts.items():
                family = Family(written, name, own.segment_correlation, plain(name or " ".join(of_the_file)))
                self.read[written][name] = self.p.source.stages((written, name), _in_family, part, family)
        return self.read[written]

    def reserves(self) -> dict[str, Segment]:
        files, found = self.p.run_off.reserving if self.p.run_off else [], {}
        stems = [PurePosixPath(base_name(written)).stem for written in files]
        for written, stem in zip(files, stems, strict=True):
            file = stem if stems.count(stem) == 1 else written
            for name, part in self.segments("run_off.reserving", written).items():
                found[file if not name else f"{name} reserve" if len(files) == 1 else f"{file}: {name}"] = part
        return found

    def past_of(self, block: RetainedLine) -> Segment:
        """The segment whose loss ratios forecast a line."""
        assert block.attritional and block.triangle
        key, source = f"lines.{block.name}.attritional", self.p.source
        parts, wanted = self.segments(key, block.triangle), block.attritional.segment
        chosen = [parts[name] for name in matching(parts, wanted or block.name)]
        if not chosen and (wanted or len(parts) > 1):
            mend = suggest(wanted or "", parts) if any(parts) else "It has no `by`, so remove `segment`."
            raise source.error(key, f"{block.triangle} has no segment '{wanted or block.name}'. Give `segment`. {mend}")
        (name, part), *_ = [("", chosen[0])] if chosen else parts.items()
        if part.triangle.premium is None:
            raise source.error(key, f"loss ratios need past premiums. Add `premium` to {block.triangle}.")
        labels = (
            []
            if chosen
            else [name]
            if name
            else [each for own in (part.p.triangle.where or {}).values() for each in own]
        )
        if labels and not matching(labels, block.name):
            source.warn(
                f"The line {block.name} takes the loss ratios of '{labels[0]}', which is all that {block.triangle} "
                "holds.",
                grave=True,
                mend="If they are not the same business, name the line's own reserving file.",
            )
        return part


def _own_cover(p: Alm, block: RetainedLine, model: Any, line: Line) -> OwnCover | None:
    """The line's programme, or its retention as a programme of one layer."""
    retention = block.retention or (None if block.reinsurance else p.retention)
    if any(each.type in ("xl", "surplus") for each in block.programme or []) and not model.has_single_claims:
        p.source.warn(f"The cover of single claims meets none in {block.name}. Give the line its large claims too.")
    if block.programme:
        key, has_bulk = f"lines.{block.name}.programme", bool(line.small or block.triangle)
        keys = model.model_copy(update={"inflation": line.inflation})
        built = cover.programme(p.source, key, block.name, block.programme, keys, has_bulk, bool(block.triangle))
        return OwnCover(built, block.reinsurer_loading)
    return (
        OwnCover(Programme.capping(retention), block.reinsurer_loading)
        if retention and model.has_single_claims
        else None
    )


def _business(p: Alm, block: RetainedLine, files: _NamedFiles) -> Business:
    if not block.reinsurance:
        past = files.past_of(block) if block.triangle else None
        line = build_line(p.source, block, block.name, p)
        own = _own_cover(p, block, block, line)
        return Business(block.name, line, past, block.premium, follows_loss_ratios=bool(past), own_cover=own)
    with named_parameters(p, f"lines.{block.name}.reinsurance", block.reinsurance, "reinsurance") as named:
        line = replace(build_line(named.source, named), name=block.name)
        is_advised = not (block.programme or block.retention)
        advised = OwnCover(advised_by=named, quotes=cover.programmes(named)) if is_advised else None
    return Business(block.name, line, premium=block.premium, own_cover=advised or _own_cover(p, block, named, line))


def _unreserved(p: Alm, reserves: dict[str, Segment]) -> list[str]:
    """The lines that no reserve is named after, nor shares a triangle with."""
    if (p.run_off and p.run_off.sd) or (reserves and len(p.lines) == 1):
        return []

    def is_of(family: Family, block: RetainedLine) -> bool:
        segment = block.attritional.segment if block.attritional else None
        shares_triangle = family.file == block.triangle and plain(family.segment) in ("", plain(segment or block.name))
        return shares_triangle or plain(block.name) in family.known_as

    families = [each.family for each in reserves.values() if each.family]
    return [block.name for block in p.lines if not any(is_of(family, block) for family in families)]


def _valuation(p: Alm, lines: dict[str, Business], files: _NamedFiles) -> date | None:
    """The latest date that the file or its data speak of. Data of another date are named."""
    dates = {f"The claims of {name} are": _valued(line.claims) for name, line in lines.items() if line.claims}
    for written, parts in files.read.items():
        dates[f"{base_name(written)} is"] = next(iter(parts.values())).triangle.valuation
    year_ends = [date(line.claims.span[-1], 1, 1) for line in lines.values() if line.claims and line.claims.span]
    stated = last_day_of(p.as_of)
    latest = stated or max(filter(None, [*dates.values(), *year_ends]), default=None)
    for subject, own in dates.items():
        if own and latest and abs((latest - own).days) > _SAME_DATE:
            other = f"this report is as of {p.as_of}" if stated else f"other data here run into {latest.year}"
            p.source.warn(
                f"{subject} valued at {own}, and {other}.", at_stake=inf, mend="Bring all to one `valuation`."
            )
    return stated or max(filter(None, dates.values()), default=None)


def of_alm(p: Alm) -> Company:
    files = _NamedFiles(p)
    lines = {block.name: _business(p, block, files) for block in p.lines}
    events = catastrophes(p, list(lines))
    for name, line in lines.items():
        if line.own_cover and line.own_cover.programme:
            check_cover(p.source, f"lines.{name}.programme", line.own_cover.programme, [name], events)
    held, reserves = portfolio(p), files.reserves()
    mean, sd, correlation = (p.run_off.mean, p.run_off.sd or 0, p.run_off.correlation) if p.run_off else (0, 0, 0)
    written = p.written_premium or p.premium
    return Company(
        valuation=_valuation(p, lines, files),
        lines=lines,
        segments=reserves,
        capital=p.capital,
        portfolio=held,
        rate_sd=held.rate_sd or p.rates.sd,
        catastrophes=events,
        dependence=dependence(p, list(lines), bool(p.run_off), 0),
        usual_dependence=in_full(p, list(lines)),
        seed=p.seed,
        rarest=min(p.levels),
        totals=Totals(
            p.premium, p.premium_before_cover, p.expenses, written, mean, sd, correlation, _unreserved(p, reserves)
        ),
    )
