"""One review, which an analyst steers: changes, judgement that is kept, chapters, and a paper on one set of figures."""

import os
import shutil
from dataclasses import replace

import nbformat
import numpy as np
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup
from pytest import approx
from scipy import stats

import cedent
from cedent import company as model
from cedent import inputs
from cedent.inputs.overrides import followed_by, overridden
from cedent.inputs.triangles import read_cells
from cedent.review.record import sources
from cedent.review.run import publishing
from cedent.studies import solvency
from cedent.studies.alm import cover
from conftest import ROOT, results, run_cells, write_params
from conftest import cedent as command
from samples import BUYER, KNOWN_LINE, insurer, keys_to, mutual, renewal

LAYER = {"type": "xl", "retention": 1e5, "limit": 2e6, "premium": 6e4}
SHARE = {"type": "quota_share", "ceded": 0.5, "commission": 0.25}
STORM = [{"name": "Storm", "line": "home", "return_periods": {10: 2e5, 200: 3e6}}]
CHANGES = [
    {"lines.motor.tail": 1.1}, {"lines.motor": {"tail": 1.02, "booked": 9e5}}, {"lines.home.premium": 2e6},
    {"capital": 2e6}, {"extra_inflation": 0.03}, {"risk_free_rate": [0.03, 0.04]}, {"renewals.Motor.signed": "share"},
    {"seed": 1}, {"lines.home.expense_ratio": 0.4}, {"solvency.tax_rate": 0.2}, {"lines.motor.vehicles": 90_000},
    {"bought": [{"covers": ["motor"], "years": [2017, 2024], "programme": [SHARE]}]}, {"catastrophes": STORM},
    {"renewals.Motor.quotes.layer.treaties.0.premium": 1e3}, {"appetite.scr_ratio": 3}, {"correlation": 0.5},
    {"assets.move": {"sell": "Cash", "buy": "Listed equity", "share": 0.1}}, {"inflation": 0.03},
    {"reserving.average": {"latest": 3}}, {"lines.motor.severity.limit": 3e5}, {"valuation": "2024-06-30"},
]  # fmt: skip


@pytest.fixture
def file(tmp_path):
    keys = insurer(tmp_path, renewals=[renewal("Motor", ["motor"], layer=[LAYER], share=[SHARE])])
    return write_params(tmp_path, "c", **keys)


@pytest.mark.parametrize("seed", range(3))
def test_any_changes_in_any_order_give_what_a_new_review_gives(file, seed):
    review, keys = cedent.Review(file), yaml.safe_load(file.read_text())
    first, before = review, review.headlines
    for some in np.array_split(np.random.default_rng(0).permutation(CHANGES)[seed::3], 3):
        for changes in some:
            review, keys = review.changed(changes), overridden(keys, changes, "")
            assert review.headlines
        assert review.headlines == approx(cedent.Review(write_params(file.parent, **keys)).headlines, rel=1e-12)
    assert first.headlines == before


def test_overrides_one_after_another_are_those_joined():
    steps = [{"tail.factor": 1}, {"tail": {"factor": 2}}, {"tail": {"reason": "a"}}, {"tail.factor": 3}, {"tail": None}]
    rng = np.random.default_rng(0)
    for _ in range(200):
        keys, joined = {"tail": {"skip": 1}}, {}
        for changes in rng.choice(steps, 4):
            keys, joined = overridden(keys, changes, ""), followed_by(joined, changes)
        assert overridden({"tail": {"skip": 1}}, joined, "") == keys


def test_a_change_works_out_only_what_it_reaches(file, monkeypatch):
    calls = []
    for module, work in (("cedent.inputs.triangles", read_cells), (cover.__name__, cover.simulate_years)):

        def counted(*given, work=work):
            calls.append(work.__name__)
            return work(*given)

        monkeypatch.setattr(f"{module}.{work.__name__}", counted)
    review = cedent.Review(file)
    assert review.headlines and sorted(calls) == ["read_cells"] * 2 + ["simulate_years"] * 2
    calls.clear()
    for changes in ({"capital": 1e6}, {"lines.motor.booked": 1e6}, {"renewals.Motor.signed": "none"}):
        assert review.changed(changes).headlines != review.headlines
    assert not calls
    longer = review.changed({"tail": 1.1}, line="motor")
    assert longer.headlines and calls == ["simulate_years"]
    assert longer.lines["home"].estimate is review.lines["home"].estimate


def test_a_file_that_has_changed_is_read_again(file):
    review = cedent.Review(file)
    best, ledger = review.headlines["best_estimate"], file.with_name("ledger.csv")
    pd.read_csv(ledger).eval("paid = 1.1 * paid").to_csv(ledger, index=False)
    assert review.changed({"seed": 0}).headlines["best_estimate"] == approx(1.1 * best)
    assert review.headlines["best_estimate"] == best


@pytest.mark.parametrize("study", ["reserving", "reinsurance", "alm", "solvency", "xl_aggregate"])
def test_a_review_has_each_reports_headlines(file, study):
    shown = {row["headline"]: row["value"] for row in run_cells(file, {"study": study}).tables["headlines"]}
    own = cedent.Review(file, {"study": study}).headlines
    assert {name: own[name] for name in shown} == approx(shown, rel=1e-12)


def test_the_years_add_up_to_the_result(file):
    review = cedent.Review(file, {"renewals.Motor.signed": "share"})
    years = review.years
    assert years.result.to_numpy() == approx(years.eval("premium + investments - expenses - claims - run_off - rates"))
    assert years.claims.to_numpy() == approx(years["motor net"] + years["home net"])
    assert years["motor net"].to_numpy() == approx(years["motor gross"] / 2)
    assert -years.result.quantile(0.005) == approx(review.headlines["capital_needed"], rel=0.01)


def test_reserves_that_are_edited_reach_the_capital_held_and_the_own_funds(file):
    company = inputs.company(inputs.load(file, {"lines.motor.booked": 1e6, "lines.home.booked": 5e5}))
    lines, owed = model.next_year(company, model.loss_ratios(company)), model.reserves(company)
    larger = [replace(own, payments=1.5 * own.payments) for own in owed]
    plain, edited = (model.gross_insurer(company, lines, own) for own in (owed, larger))
    more = sum(own.payments.sum() for own in owed) / 2
    assert plain.capital - edited.capital == approx(more)
    before, after = (solvency.position(model.balance(company, own)) for own in (plain, edited))
    assert before.own_funds - after.own_funds == approx(more, rel=0.15) and after.scr > before.scr


@pytest.mark.parametrize(
    "law",
    [
        stats.lognorm(1.1, scale=900), stats.gamma(2, 50, 300), stats.expon(scale=40), stats.weibull_min(0.7, scale=9),
        stats.lomax(2.5, scale=70), stats.pareto(3, scale=70), stats.genpareto(0.3, scale=20), stats.fisk(c=3, scale=8),
        stats.burr12(2, 1.5, scale=30), stats.gengamma(2, 0.6, scale=5), stats.invgauss(0.8, scale=90),
    ],
    ids=lambda law: law.dist.name,
)  # fmt: skip
def test_a_scipy_distribution_is_the_same_law_as_keys(law):
    review = cedent.Review(BUYER | KNOWN_LINE | {"premium": 1e6, "risk_capital": 1e6})
    line = review.changed({"severity": law, "frequency": stats.nbinom(5, 0.2)}).line().claims
    assert line.severity.quantile(np.array([0.1, 0.99])) == approx(law.ppf([0.1, 0.99]), rel=1e-5)
    assert [line.frequency.mean, line.frequency.variance] == approx([20, 100])
    with pytest.raises(cedent.InputError, match="cauchy.*lognorm"):
        review.changed({"severity": stats.cauchy()})


def test_what_is_kept_joins_what_a_person_wrote(file):
    kept = file.with_name("judgement.yml")
    kept.write_text("# Mine\nlines.motor.tail: 1.3\n# Agreed in May\nlines.home.average:\n  latest: 3  # steadier\n")
    premiums = pd.read_csv(file.with_name("premiums.csv")).eval("premium = 1.1 * premium")
    mine = cedent.Review(file, {"judgement": kept.name}).changed({"lines.motor.tail": 1.1, "premiums.file": premiums})
    mine.keep(kept)
    assert kept.read_text().splitlines() == [
        "# Mine", "# Agreed in May", "lines.home.average:", "  latest: 3  # steadier", "lines.motor.tail: 1.1",
        "premiums.file: judgement_premiums.csv",
    ]  # fmt: skip
    mine.keep(other := file.with_name("other.yml"))
    for own in (kept, other):
        assert cedent.Review(file, {"judgement": own.name}).headlines == approx(mine.headlines)
    kept.write_text("lines.motor.tail: long\n")
    with pytest.raises(cedent.InputError, match=r"lines.motor.tail \(in judgement.yml\)"):
        cedent.Review(file, {"judgement": kept.name})


def test_compare_takes_judgement_as_any_other_keys(tmp_path):
    file, kept = write_params(tmp_path, **mutual(tmp_path, "reserving", judgement="j.yml")), tmp_path / "j.yml"
    for year, text in (("old", "lines.home.tail: 1.2"), ("new", "lines.home.tail: 1.2\nlines.motor.tail: 1.1")):
        kept.write_text(text)
        command("run", file, "--format", "json", "--out", tmp_path / year)
    command("compare", tmp_path / "old/p", tmp_path / "new/p", "--out", tmp_path / "why")
    assert {row["step"] for row in results(tmp_path / "why")["tables"]["attribution"]} == {"motor tail"}


def test_compare_gives_each_key_its_own_part_and_names_the_one_that_tips_the_cover(tmp_path):
    layer = {"type": "cat_xl", "retention": 3e5, "limit": 5e6, "premium": 4e4}
    for year, level, storm in (("old", 0.6, 2e5), ("new", 0.9, 5e6)):
        storms = [{"name": "Storm", "line": "home", "return_periods": {10: 1e4, 200: storm}}]
        keys = {"book_at": level, "catastrophes": storms, "renewals": [renewal("Storm", ["home"], Top=[layer])]}
        file = write_params(tmp_path, **mutual(tmp_path, **keys))
        command("run", file, "--format", "json", "--out", tmp_path / year)
    command("compare", tmp_path / "old", tmp_path / "new", "--out", tmp_path / "why")
    alm = results(tmp_path / "why/p_alm")["tables"]
    steps = {row["step"]: row["change"] for row in alm["attribution"] if row["headline"] == "capital_cover"}
    need = next(row["before"] for row in alm["headlines"] if row["headline"] == "capital_needed")
    booked = [pd.DataFrame(results(tmp_path / year / "p_reserving")["tables"]["selection"]) for year in ("old", "new")]
    old, new = (table.booked[table.origin != "total"].sum() for table in booked)
    assert steps["percentile booked"] == approx((new - old) / need)
    assert steps["catastrophes Storm return periods 200"] < 0
    (said,) = (text for text in results(tmp_path / "why")["findings"] if text.startswith("Capital needed"))
    assert "The cover that is assumed changes with catastrophes Storm return periods 200, and its part" in said


def edit(folder, name, old, new):
    (folder / "notebooks").mkdir(exist_ok=True)
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)
    cell = next(cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, folder / f"notebooks/{name}.ipynb")


def test_an_edit_in_a_lines_notebook_reaches_the_totals_and_stops_the_paper_until_it_is_kept(tmp_path):
    file = write_params(tmp_path, "c", **mutual(tmp_path, lines={"motor": {"premium": 1e6, "expense_ratio": 0.25}}))
    pd.read_csv(ledger := tmp_path / "ledger.csv").query("line == 'motor'").to_csv(ledger, index=False)
    pd.read_csv(premiums := tmp_path / "premiums.csv").query("line == 'motor'").to_csv(premiums, index=False)
    edit(tmp_path, "reserving", "my_factors = {", "print('Seen for', name)\nmy_factors = {'tail': 1.3,")
    edit(tmp_path, "reinsurance", "say.gross(", "print('Seen for', name)\nsay.gross(")
    command("run", file, "--format", "html", cwd=tmp_path)
    best = cedent.Review(file, {"lines.motor.tail": 1.3}).headlines["best_estimate"]
    assert results(tmp_path / "reports/c_reserving")["tables"]["headlines"][0]["value"] == approx(best)
    assert cedent.vary(file, {"seed": [0]}).best_estimate[0] == approx(best)
    assert "Seen for motor" in (tmp_path / "reports/c_reinsurance/report.html").read_text(encoding="utf-8")
    paper = (tmp_path / "reports/index.html").read_text(encoding="utf-8")
    assert "Signature" not in paper and "the net reserve of motor is" in paper
    assert paper.index("lines.motor.tail") < paper.index("asked to decide")
    assert "add --trust" in command("verify", tmp_path / "reports/c_reserving", status=2).stderr
    command("verify", "reports/c_reserving", cwd=tmp_path)
    (tmp_path / "j.yml").write_text("lines.motor.tail: 1.3")
    command("run", file, "--format", "json", "--set", "judgement=j.yml", cwd=tmp_path)
    assert "Signature" in (tmp_path / "reports/index.html").read_text(encoding="utf-8")


def test_a_chapter_that_parts_from_the_totals_is_refused(file):
    own = "line = line.with_severity('lognormal', mu=10, sigma=1)\nbook = business.book(line)"
    edit(file.parent, "reinsurance", "book = business.book(line)", own)
    with pytest.raises(cedent.InputError, match="expected claims of .* review.changed|expected claims of .*review"):
        cedent.run(file, {"study": "reinsurance"})


def test_each_line_has_one_chapter_after_the_totals(file):
    command("run", file, "--set", "study=reserving", "--format", "html", cwd=file.parent)
    page = BeautifulSoup((file.parent / "reports/c/report.html").read_text(encoding="utf-8"), "html.parser")
    sections = [own.get_text().lstrip("0123456789. \u2002\u2003") for own in page.find_all("h2")]
    assert sections[sections.index("Inputs") :][:4] == ["Inputs", "Analysis", "Line: motor", "Line: home"]
    assert page.get_text().count("is the period in which claims arose") == 1
    assert cedent.run(file, {"study": "reserving"}).steps.factors["home"].factor.iloc[0] > 1


def test_a_review_is_published_whole_or_not_at_all(tmp_path, monkeypatch):
    built = {tmp_path / f"new {name}": tmp_path / name for name in "abc"}
    for folder in (*built, *built.values()):
        folder.mkdir()
        (folder / "results.json").write_text(folder.name)
    rename, done = os.rename, []
    monkeypatch.setattr(publishing, "_WAITS", ())
    for failing in range(9):

        def unless_held(*paths, failing=failing):
            done.append(paths)
            if len(done) == failing + 1:
                raise PermissionError(13, "Access is denied")
            rename(*paths)

        done.clear()
        monkeypatch.setattr(os, "rename", unless_held)
        with pytest.raises(cedent.errors.RunError, match="cannot be replaced"):
            publishing.publish(built)
        assert [(target / "results.json").read_text() for target in built.values()] == list("abc")


def test_a_report_that_fails_keeps_the_others_back(tmp_path):
    file = write_params(tmp_path, "c", **mutual(tmp_path))
    edit(tmp_path, "reinsurance", "say.gross(", "1 / 0\nsay.gross(")
    said = command("run", file, "--format", "json", cwd=tmp_path, status=1).stderr
    assert "reinsurance.ipynb, cell" in said and "ZeroDivisionError" in said
    assert not list((tmp_path / "reports").glob("c_*"))


def test_another_list_of_large_claims_gives_another_net_reserve(tmp_path):
    keys = mutual(tmp_path, "reserving", bought=[{"years": [2017, 2024], "programme": [LAYER | {"retention": 2e4}]}])
    del keys["ledger"]["id"]
    rows = pd.read_csv(tmp_path / "ledger.csv").groupby(["line", "claim", "accident"], as_index=False).paid.sum()
    lists = [rows.query("paid > 1e4").eval(f"paid = {scale} * paid") for scale in (1, 2)]
    keys["large_claims"] = {"file": "a.csv", "line": "line", "date": "accident", "amount": "paid"}
    file = write_params(tmp_path, **keys)
    alone = [cedent.Review(file, {"large_claims.file": own}).reserve.total("net_best") for own in lists]
    assert cedent.vary(file, {"large_claims.file": lists}).net_best_estimate.tolist() == alone != alone[::-1]


def test_the_company_is_the_same_whatever_the_study(file):
    p = inputs.load(file, {"study": "reserving"})
    assert inputs.insurer(p).mean == inputs.insurer(inputs.load(file)).mean
    with pytest.raises(cedent.InputError, match="reserves alone"):
        model.loss_ratios(inputs.company(p))


def test_a_layer_below_the_threshold_meets_the_bulk_and_moves_no_other_quote(file):
    low = {"type": "xl", "retention": 1000, "limit": 1000}
    quotes = [{"name": "layer", "treaties": [LAYER]}, {"name": "low", "treaties": [low]}]
    plain, both = (cedent.Review(file, {"renewals.Motor.quotes": own}) for own in (quotes[:1], quotes))
    before, after = (review.choice.quotes.set_index("quote") for review in (plain, both))
    assert both.lines["motor"].claims.threshold > 2000
    assert after.expected_recovery["layer"] == approx(before.expected_recovery["layer"], rel=0.005)
    assert after.capital_needed["layer"] == approx(before.capital_needed["layer"], rel=0.02)
    claims = pd.read_csv(file.with_name("ledger.csv")).query("line == 'motor'").groupby("claim").paid.sum()
    share = (claims - 1000).clip(0, 1000).sum() / claims.sum()
    assert after.expected_recovery["low"] == approx(share * both.lines["motor"].claims.mean, rel=0.15)


def test_where_the_bulk_ends_hardly_moves_the_model(tmp_path):
    rng, year = np.random.default_rng(0), np.repeat(np.arange(2010, 2025), 40)
    claims = pd.DataFrame({"year": year, "amount": rng.lognormal(8, 1.2, len(year)) * 1.06 ** (year - 2010)})
    claims.to_csv(tmp_path / "claims.csv", index=False)
    keys = BUYER | {
        "claims": {"file": "claims.csv", "amount": "amount", "year": "year"},
        "premium": 1,
        "risk_capital": 1,
    }
    sizes = (
        {},
        {"threshold": claims.amount.median()},
        {"threshold": claims.amount.median(), "fitted_to": "large_claims"},
    )
    whole, split, apart = (inputs.line(keys_to(tmp_path, keys | {"severity": own})) for own in sizes)
    above = [line.frequency.mean * (line.severity.mean - line.severity.limited(5e4)) for line in (whole, split)]
    assert [split.mean, above[1]] == approx([whole.mean, above[0]], rel=1e-6) and apart.mean > 1.1 * whole.mean


def test_extra_inflation_reaches_catastrophes(file):
    plain, dearer = (cedent.Review(file, {"catastrophes": STORM, "extra_inflation": rate}) for rate in (0, 0.1))
    growth = dearer.lines["home"].claims.severity.mean / plain.lines["home"].claims.severity.mean
    assert dearer.years["Storm gross"].mean() == approx(growth * plain.years["Storm gross"].mean()) and growth > 1.05


def test_the_solvency_rules_are_in_the_codes_fingerprint(tmp_path, monkeypatch):
    copy = shutil.copytree(ROOT / "lib/cedent", tmp_path / "cedent", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(sources, "__file__", str(copy / "review/record/sources.py"))
    before = sources.versions.__wrapped__()["cedent_code"]
    with (copy / "inputs/solvency_rules.yml").open("a") as rules:
        rules.write("2030-01-01: {property: 0.3}\n")
    assert sources.versions.__wrapped__()["cedent_code"] != before
