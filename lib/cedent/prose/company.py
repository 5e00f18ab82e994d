"""What any report says of the company as a whole: its date, its appetite, its cover, and what its data lack."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from cedent import figures
from cedent.company import limits
from cedent.company.choice import Choice
from cedent.company.description import NO_COVER, Company
from cedent.figures import listing
from cedent.prose.left_out import caveat
from cedent.prose.limits import named, standing_at
from cedent.report.writer import Report
from cedent.vocabulary import COMPANY, REPORTS, STUDIES_OF_RETENTIONS, UNASKED


def standing(report: Report, company: Company) -> None:
    """For the board's paper: the valuation date, and the reports that the data do not allow."""
    if company.valuation:
        report.answer("valued", str(company.valuation))
    if company.is_whole and company.capital is not None:
        report.data("appetite", [asdict(company.appetite)])
    by_need: dict[str, list[str]] = {}
    for study, lacking in company.lacks.items():
        if study not in STUDIES_OF_RETENTIONS or study in company.asks_for:
            by_need.setdefault(lacking.replace("`", "").replace("_", " "), []).append(REPORTS[study])
    for need, absent in by_need.items():
        if len(absent) == 1:
            report.answer("lacking", f"There is no report on {absent[0]}, which needs {need}.")
        else:
            report.answer("lacking", f"There are no reports on {listing(absent)}, which need {need}.")


def rests_on(report: Report, company: Company, choice: Choice) -> None:
    """For the board's paper and for `vary`: the cover that is assumed, and the limits under it."""
    for terms in terms_in_words(report, choice) or ["no cover"]:
        report.answer("assumed", terms)
    under_cover(report, company, choice)


def under_cover(report: Report, company: Company, choice: Choice) -> None:
    """The tables `cover` and `capital_limits`, and the company's `standing`."""
    if choice.chooser:
        report.data("cover", pd.DataFrame(choice.signed.items(), columns=["renewal", "quote"]))
        report.data("capital_limits", limits.table(choice.figures.limits))
    standing(report, company)


def before_what_is_left_out(report: Report, choice: Choice) -> str:
    """For wherever the appetite is said to be met."""
    chooser = choice.chooser
    if not (chooser and chooser.company.solvency) or choice.figures.shortfall:
        return ""
    return caveat(report, chooser.company, chooser.position(chooser.best))


def is_in_a_review(report: Report) -> bool:
    """There, a study of retentions must not read as a second decision on cover."""
    return COMPANY in report.parameters


def only_informs(report: Report) -> None:
    if is_in_a_review(report):
        report.finding(
            "This study is background, and changes no cover.",
            "What to sign is chosen in the report on reinsurance, from the quotes and for the whole company.",
        )
        if "study" in report.source.overrides and report.parameters["study"] not in report.source.values:
            report.answer(UNASKED, "The company file does not ask for this study, so it is not bound into the pack.")


def from_accounts(report: Report, company: Company) -> str:
    """Next year's figures that nobody typed."""
    taken = []
    for name, line in company.lines.items():
        words = {
            "premium": f"a premium of {report.amount(line.premium or 0)}",
            "expense_ratio": f"expenses of {figures.percent(line.expense_ratio)}",
        }
        taken += [f"{' and '.join(words[key] for key in line.from_accounts)} for {name}"] * bool(line.from_accounts)
    return f"Next year is taken to be as the latest in the accounts: {listing(taken, 4)}." if taken else ""


def appetite_in_words(report: Report, company: Company) -> tuple[str, str]:
    own = company.appetite
    rules = [f"capital of {figures.given(own.capital_cover)} times the need"]
    if own.scr_ratio:
        rules.append(f"a solvency ratio of {figures.level(own.scr_ratio)}")
    if own.largest_loss:
        rules.append(f"no net claim above {report.amount(own.largest_loss, True)}")
    if own.bad_year_loss is not None:
        rules.append(f"a loss of at most {report.amount(own.bad_year_loss, True)} in 1 year in 20")
    return f"The appetite is {listing(rules)}.", "That multiple is ours, since the board has set none." * own.is_ours


def misses(report: Report, company: Company, choice: Choice) -> Iterator[str]:
    """How the cover misses the appetite, or the law."""
    found, own = choice.figures, company.appetite
    if found.capital_gap:
        limit = limits.binding(found.limits)
        where = f": {standing_at(report, limit)}" * (limit.name != "capital_cover")
        yield f"the capital is {report.amount(found.capital_gap)} short of {named(limit)}{where}"
    if own.largest_loss and found.largest_loss > own.largest_loss * (1 + 1e-9):
        yield f"one claim can cost {report.amount(found.largest_loss)}"
    if own.bad_year_loss is not None and found.bad_year_loss > own.bad_year_loss:
        yield f"1 year in 20 loses {report.amount(found.bad_year_loss)}"


def _quoted(name: str) -> str:
    return f"'{name}'"


def quotes_in_words(signed: dict[str, str]) -> str:
    return listing(
        f"{'no reinsurance' if quote == NO_COVER else _quoted(quote)} for {name}" for name, quote in signed.items()
    )


def terms_in_words(report: Report, choice: Choice) -> list[str]:
    """Of each cover that is in force, without its price."""
    return [each.programme.in_words(report.unit) for each in choice.insurer.covers]
