"""The board's paper."""

import re

import nbformat
import pytest
from pypdf import PdfReader

from cedent.review.board import answers
from cedent.review.board.headlines import start_page
from cedent.review.compare.comparison_page import _cover
from conftest import ROOT, cedent, results, write_params
from samples import mutual


def test_only_warnings_that_could_change_a_decision_come_by_their_stake():
    doubts = [("trifle", 1, "board"), ("some", 10, "board"), ("totals row", None, "actuary"), ("most", 50, "board")]
    report = {
        "study": "reserving",
        "params": {},
        "warnings": [fact for fact, *_ in doubts],
        "doubts": [dict(zip(("fact", "at_stake", "reader"), own, strict=True)) for own in doubts],
        "tables": {"headlines": [{"headline": "best_estimate", "value": 100}]},
    }
    assert answers.grave_warnings([report]) == ["most", "some"]


def test_a_report_with_nothing_to_add_gets_no_heading():
    said = [{"topic": "decide", "lead": "Buy nothing.", "text": ""}, {"topic": "cover", "lead": "", "text": ""}]
    report = {"study": "reinsurance", "params": {}, "decision": "Buy nothing.", "answers": said}
    assert answers.on(report, "decide", "cover") == said[:1]


@pytest.mark.slow
def test_the_decisions_come_first_with_an_opinion_a_finding_and_a_chart(tmp_path):
    notebook = nbformat.read(ROOT / "notebooks/reserving.ipynb", 4)
    added = (
        "from cedent import charts\n"
        "report.figure(charts.bars(['a', 'b'], [1, 2], 'Size'), 'My own chart.', board=True)\n"
        "report.answer('finding', 'My own finding.')"
    )
    notebook.cells.append(nbformat.v4.new_code_cell(added))
    (tmp_path / "notebooks").mkdir()
    nbformat.write(notebook, tmp_path / "notebooks/reserving.ipynb")
    keys = mutual(tmp_path, "reserving", opinion="It is <b>adequate</b>.\n\n#Really $so$.")
    keys["lines"]["motor"]["booked"] = 5e5
    cedent("run", write_params(tmp_path, "c", **keys), "--format", "pdf", cwd=tmp_path)
    pages = PdfReader(tmp_path / "reports/index.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages[:2]).split())
    order = [
        "asked to decide",
        "It is <b>adequate</b>. #Really $so$.",
        "Key figures",
        "By line",
        "My own chart.",
        "My own finding.",
    ]
    assert sorted(order, key=text.index) == order
    assert all(len(re.findall(r"[Pp]age \d+ of", page.extract_text())) == 1 for page in pages)
    assert "&lt;b&gt;adequate" in (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    tables = results(tmp_path / "reports/c")["tables"]
    total, latest = tables["line_summary"][-1], tables["by_origin"][-2]
    assert total["combined_ratio"] == pytest.approx(0.25 + latest["ultimate"] / 2e6)
    losses = [row["loss"] for row in tables["segment_run_off_results"] if row["year"] == 2024]
    assert total["run_off_result"] == pytest.approx(-sum(losses))


@pytest.mark.parametrize(("quote", "said"), [("Low", "is the same, at another price."), ("High", "has changed.")])
def test_a_companys_new_price_is_told_from_new_cover(quote, said):
    def advice(quote, price):
        quotes = [{"renewal": "Motor", "quote": quote, "chosen": True}]
        headlines = [{"headline": "reinsurance_premium", "value": price}]
        return {"params": {}, "tables": {"company_quotes": quotes, "headlines": headlines}}

    old, new = advice("Low", 100), advice(quote, 120)
    report = start_page("comparison", "Moved", new)
    _cover(report, old, new, is_later=False)
    assert report.blocks[-1]["lead"] == f"The advised reinsurance {said}"
