"""The shipped reports, as a reader gets them."""

import re
import shutil

import pytest
from pypdf import PdfReader

from cedent import charts, figures
from conftest import ROOT, cedent, results

FILES = sorted([*(ROOT / "params").glob("*.yml"), *(ROOT / "params/examples").glob("*.yml")])
OF_THE_COMPANY = [f"company_{study}" for study in ("reserving", "reinsurance", "alm", "xl_aggregate")]
pytestmark = pytest.mark.xdist_group("shipped")


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    out = tmp_path_factory.mktemp("shipped")
    resampled = [path for path in FILES if "reinsurance" in path.stem]
    assert not cedent("run", *resampled, "--set", "resamples=8", "--out", out).stderr
    assert not cedent("run", *(path for path in FILES if path not in resampled), "--out", out).stderr
    return out


@pytest.mark.parametrize("name", [path.stem for path in FILES if path.stem != "company"] + OF_THE_COMPANY)
def test_a_report_is_short_clean_and_explains_its_published_figures(shipped, name):
    stored, pages = (
        results(shipped / name),
        [page.extract_text() for page in PdfReader(shipped / name / "report.pdf").pages],
    )
    assert 3 <= len(stored["findings"]) <= 6 and 3 <= len(stored["key_figures"]) <= 4 and len(pages) <= 15
    assert "Figure 1." in pages[0] and f"Page 1 of {len(pages)}" in pages[0] and pages[1].startswith("Contents")
    assert pages[0].count("Warning.") <= 3 and not re.search(r"[a-z]_[a-z]", pages[0]) and not stored["notices"]
    assert not re.search(r"\b(nan|inf|None|dtype|np\.)\b|cannot be computed|fell short", " ".join(pages))
    assert all(row["explained"] for row in stored["tables"].get("published", []))
    assert ("published" in stored["tables"]) == (ROOT / "params" / f"{name}.yml").exists()
    assert '"stream"' not in (shipped / name / "report.ipynb").read_text(encoding="utf-8")


@pytest.mark.parametrize("top", [1.9e6, 1.97e6, 2.1e6])
def test_a_bars_label_is_in_the_scale_of_its_axis(top):
    for figure in (charts.bars("a", [top], "Size", unit="EUR"), charts.waterfall("a", [top], "b", "Size", unit="EUR")):
        axes = figure.axes[0]
        assert float(axes.texts[0].get_text().replace(",", "")) * (1e6 if "million" in axes.get_xlabel() else 1) == top


def test_optional_sections_come_with_their_data(shipped):
    optional = {"individual_model", "de_finetti"}
    full, plain = (results(shipped / name)["tables"] for name in ("reinsurance_portfolio", "reinsurance"))
    assert (
        optional <= set(full)
        and not optional & set(plain)
        and any(row["treaty"] == "surplus" for row in full["optimal"])
    )
    assert "Policy by policy" not in (shipped / "reinsurance/report.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("chromium"), reason="no Chromium on the PATH")
@pytest.mark.parametrize("width", [1280, 360])
def test_in_a_browser_nothing_is_fetched_formulas_show_and_the_page_does_not_scroll_sideways(shipped, width):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        page, requests, refused = browser.new_page(viewport={"width": width, "height": 800}), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: refused.append(message.text))
        for path in [shipped / "index.html", *sorted(shipped.glob("*/report.html"))]:
            requests.clear()
            page.goto(path.as_uri())
            assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()] and not refused
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.alt)")
            heights = page.evaluate(
                "[...document.querySelectorAll('math')].map(math => math.getBoundingClientRect().height)"
            )
            assert all(heights) and (heights or path.name == "index.html")
            assert "\\" not in page.inner_text("body")
        browser.close()


def test_one_way_to_write_amounts():
    assert (
        figures.amount(410_583_791, "SEK") == "411 million SEK"
        and figures.amount(79_683.6, "thousand SIT") == "79.7 million SIT"
    )
    assert (
        figures.amount(-1631.9, "million DKK") == "−1,630 million DKK"
        and figures.amount(2.5e6, "kEUR") == "2,500,000 kEUR"
    )
    assert [figures.given(0.005), figures.level(0.995), figures.one_in(0.005)] == ["0.005", "99.5%", "1 year in 200"]
