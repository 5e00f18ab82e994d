"""What the ALM study takes from reserving files: the old reserves, and a line's loss ratios."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import suggest
from cedent.figures import number
from cedent.inputs import params
from cedent.inputs.schema import Alm, Reserving
from cedent.inputs.schema.alm import RetainedLine
from cedent.inputs.segmenting import segments
from cedent.inputs.source import base_name
from cedent.reading.rows import matching
from cedent.studies.alm.liabilities import Family, Reserve
from cedent.studies.alm.loss_ratios import LossRatios
from cedent.studies.reserving.summaries import discount_rates, one_year_losses, payment_times
from cedent.studies.reserving.total import Estimate
from cedent.vocabulary import plain

_FEWEST_YEARS = 3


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


@dataclass
class ReservingFiles:
    """The reserving files that some parameters name, each read and estimated once."""

    p: Alm
    _read: dict[str, tuple[Reserving, dict[str, Estimate]]] = field(default_factory=dict)

    def _estimates(self, key: str, written: str) -> tuple[Reserving, dict[str, Estimate]]:
        if written not in self._read:
            with named_parameters(self.p, key, written, "reserving") as own:
                parts = segments(own)
            self._read[written] = own, {name: part.estimate() for name, part in parts.items()}
        return self._read[written]

    def reserves(self, risk_free_rate: float) -> list[Reserve]:
        """Each file's segments, net of their treaties, discounted as in their own report or else risk-free."""
        p, found = self.p, []
        files = p.run_off.reserving if p.run_off else []
        stems = [PurePosixPath(base_name(written)).stem for written in files]
        for written, stem in zip(files, stems, strict=True):
            own, parts = self._estimates("run_off.reserving", written)
            for segment, estimate in parts.items():
                file = stem if stems.count(stem) == 1 else written
                name = file if not segment else f"{segment} reserve" if len(files) == 1 else f"{file}: {segment}"
                run, losses = estimate.lead, one_year_losses(estimate.lead, estimate.draws(is_net=True))
                if not np.isfinite(losses).all() and estimate.best:
                    raise p.source.error(
                        "run_off.reserving", f"{written} gives no range. Lead with a calibrated scenario there."
                    )
                if not run.scenario.is_calibrated:
                    p.source.warn(
                        f"The reserve risk of {segment or own.title or name} leaves out model error, "
                        "since its scenario is not calibrated."
                    )
                rates = discount_rates(run, estimate.discount or [risk_free_rate])
                payments = estimate.net.payments if estimate.net else run.expected_payments
                known_as = [segment] if segment else [stem, own.title or "", str(own.triangle.where or "")]
                family = Family(written, segment, own.segment_correlation, plain(" ".join(known_as)))
                found.append(Reserve(name, np.nan_to_num(losses), payment_times(run), payments, rates, family))
        return found

    def loss_ratios(self, block: RetainedLine) -> LossRatios:
        """The whole years of the line's triangle that have a premium."""
        assert block.attritional and block.triangle
        key, source = f"lines.{block.name}.attritional", self.p.source
        parts, wanted = self._estimates(key, block.triangle)[1], block.attritional.segment
        chosen = [parts[name] for name in matching(parts, wanted or block.name)]
        if not chosen and (wanted or len(parts) > 1):
            mend = suggest(wanted or "", parts) if any(parts) else "It has no `by`, so remove `segment`."
            raise source.error(key, f"{block.triangle} has no segment '{wanted or block.name}'. Give `segment`. {mend}")
        estimate = (chosen or list(parts.values()))[0]
        triangle = estimate.lead.scenario.given
        if triangle.premium is None:
            raise source.error(key, f"loss ratios need past premiums. Add `premium` to {block.triangle}.")
        rows = estimate.by_origin.assign(premium=triangle.premium).query("earned >= 1")
        a_year = max(12 // triangle.grain.origin_months, 1)
        rows = rows.iloc[len(rows) % a_year :].assign(ultimate=lambda own: own.latest + own.best_estimate)
        years = rows.groupby(np.arange(len(rows)) // a_year).agg(
            {"origin": "first", "premium": "sum", "ultimate": "sum"}
        )
        years = years[years.premium > 0]
        if len(years) < _FEWEST_YEARS:
            raise source.error(
                key,
                f"{block.triangle} has {len(years)} whole years with a premium. With under {_FEWEST_YEARS}, "
                "give `mean` and `sd` instead.",
            )
        self._check_volume(block, years)
        return LossRatios(list(map(str, years.origin)), years.premium.to_numpy(), years.ultimate.to_numpy())

    def _check_volume(self, block: RetainedLine, years: pd.DataFrame) -> None:
        coming, latest = block.premium or self.p.premium, years.premium.iloc[-1]
        if not 1 / 3 < coming / latest < 3:
            self.p.source.warn(
                f"The premium of {block.name} is {number(coming)}, against {number(latest)} in its triangle's latest "
                "year. Check that both are for the same business, in the same unit.",
                at_stake=abs(coming - latest),
            )


def unreserved(p: Alm, reserves: list[Reserve]) -> list[str]:
    """The lines that no reserve is named after, nor shares a triangle with."""
    if (p.run_off and p.run_off.sd) or (reserves and len(p.lines) == 1):
        return []

    def is_of(family: Family, block: RetainedLine) -> bool:
        segment = block.attritional.segment if block.attritional else None
        shares_triangle = family.file == block.triangle and plain(family.segment) in ("", plain(segment or block.name))
        return shares_triangle or plain(block.name) in family.known_as

    return [block.name for block in p.lines if not any(each.family and is_of(each.family, block) for each in reserves)]
