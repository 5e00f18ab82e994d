"""A company file's renewals."""

from collections.abc import Mapping, Sequence
from math import inf

from cedent.company.description import Business, Renewal
from cedent.figures import given, listing
from cedent.inputs import cover
from cedent.inputs.describing.events import check_cover
from cedent.inputs.describing.past import lines_of
from cedent.inputs.schema import CompanyFile
from cedent.loss import Line
from cedent.loss.programmes import Programme


def renewals(p: CompanyFile, names: Sequence[str]) -> list[Renewal]:
    """On the lines of these `names`, which are those that will write business."""
    found, under_stop_loss = [], dict[str, str]()
    for keys in p.renewals:
        key = f"renewals.{keys.name}"
        covers = lines_of(p, keys.covers, list(p.lines) if keys.covers else names, f"{key}.covers")
        if closed := [name for name in covers if name not in names]:
            raise p.source.error(f"{key}.covers", f"take out {listing(closed)}, with no premium next year.")
        quotes = [
            cover.checked(p.source, f"{key}.quotes.{each.name}", each.name, each.treaties) for each in keys.quotes
        ]
        treaties = [treaty for quote in quotes for treaty in quote.treaties]
        if not all(treaty.on_total for treaty in treaties) and (earlier := set(covers) & set(under_stop_loss)):
            mend = f"Put '{under_stop_loss[min(earlier)]}' after this one."
            raise p.source.error(key, f"an earlier renewal's stop loss leaves only a yearly total. {mend}")
        if any(treaty.kind == "stop_loss" for treaty in treaties):
            under_stop_loss |= dict.fromkeys(covers, keys.name)
        found.append(Renewal(keys.name, covers, quotes).signing(keys.signed))
    return found


def _of_unseen_losses(
    p: CompanyFile, key: str, quote: Programme, covers: Sequence[str], unseen: dict[str, str]
) -> None:
    """`unseen` has the kinds of layer that meet no loss of our own model, and what that lacks."""
    mends = {
        "xl": "Give `large_claims`, a `ledger` with `id`, or the line's `severity` and `frequency`.",
        "cat_xl": "Add them under `catastrophes`.",
    }
    for layer in (each for each in quote.quotes if each.kind in unseen):
        fact = f"Our own model has no {unseen[layer.kind]} of {listing(covers)}"
        if layer.premium is layer.rate is layer.rate_on_line is None:
            raise p.source.error(
                key, f"{fact}, so it cannot price a layer. Give the layer's price. Or: {mends[layer.kind]}"
            )
        credit = " The standard formula does credit it." * ("solvency" in p.lacks)
        p.source.warn(
            f"{fact}, so it counts the price of the layer in '{quote.name}', and no recovery.{credit}",
            mend=mends[layer.kind],
        )


def check_against_claims(
    p: CompanyFile,
    renewal: Renewal,
    lines: Mapping[str, Business],
    events: Sequence[Line],
    natural: Mapping[str, Mapping[str, float]],
) -> None:
    """Treaties on single claims need those to be modelled, from low enough. `natural` has Solvency II's perils."""
    models = [model for name in renewal.covers if (model := lines[name].claims)]
    for quote in renewal.quotes:
        key = f"renewals.{renewal.name}.quotes.{quote.name}"
        unseen = {"xl": "single claims"} if not any(model.frequency.mean for model in models) else {}
        if not any(line in renewal.covers for by_line in natural.values() for line in by_line):
            check_cover(p.source, key, quote, renewal.covers, events)
        elif not any(each.strikes in renewal.covers for each in events):
            unseen["cat_xl"] = "catastrophes"
        _of_unseen_losses(p, key, quote, renewal.covers, unseen)
        inflates = bool(p.extra_inflation or any(model.inflation for model in models))
        has_pattern = all(lines[name].past for name in renewal.covers)
        cover.check_index_clauses(p.source, quote.name, quote.treaties, inflates, has_pattern)
        if any(each.kind == "surplus" for each in quote.quotes):
            if len(models) > 1 or models[0].sums_insured is None:
                raise p.source.error(key, "a surplus covers one line, whose claims all have a `sum_insured`.")
            fact = f"The surplus of '{quote.name}' is taken to meet only the claims above {given(models[0].threshold)}."
            p.source.warn(
                fact, mend=f"If smaller claims on large risks matter, lower lines.{models[0].name}.severity.threshold."
            )
        if quote.lowest_retention == inf or "xl" in unseen:
            continue
        for model in models:
            if not model.frequency.mean:
                p.source.warn(
                    f"The layers of '{quote.name}' meet no claim of {model.name}, which has too few large ones to "
                    "model.",
                    grave=True,
                )
            elif quote.lowest_retention < model.threshold and not model.small_sizes:
                p.source.warn(
                    f"The layers of '{quote.name}' start below {given(model.threshold)}, where the single claims of "
                    f"{model.name} do, so they would pay more than is shown.",
                    grave=True,
                    mend="Give the smaller claims too, and a lower threshold.",
                )
