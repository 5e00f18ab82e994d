"""Parameter files: what people type, and what they get wrong."""

import json

import jsonschema
import pytest
import yaml

from cedent import InputError, inputs
from cedent.review.record.workspace import json_schema
from conftest import ROOT

BASE = """\
study: reinsurance
severity: {family: exponential, params: {scale: 2}}
frequency: {mean: 10}
premium: 30
reinsurer_loading: 0.2
"""


def load(folder, text, overrides=None):
    (folder / "p.yml").write_text(text, encoding="utf-8")
    return inputs.load(folder / "p.yml", overrides)


@pytest.mark.parametrize(("typed", "meant"), [
    ("1e6", [1e6]), ("1.5e6", [1.5e6]), ("1_000_000", [1e6]), ("1 000 000", [1e6]), ("1\xa0000", [1e3]),
    ("0.5%", [0.005]), ("[1 000, 2e3]", [1e3, 2e3]), ("'1,000,000'", [1e6]),
])  # fmt: skip
def test_numbers_as_people_type_them(tmp_path, typed, meant):
    assert load(tmp_path, f"{BASE}risk_capital: {typed}").risk_capital == meant


@pytest.mark.parametrize("name", ["no", "2025", "1e6", "010", "2025-01-01", "12:30"])
def test_a_name_stays_text(tmp_path, name):
    assert load(tmp_path, f"{BASE}risk_capital: 1\ntitle: {name}").title == name


@pytest.mark.parametrize("path", [r"data\new.csv", r'"data\new.csv"', r'"data\\new.csv"'])
def test_windows_paths(tmp_path, path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "new.csv").write_text("x\n3\n")
    assert inputs.line(
        load(tmp_path, f"{BASE}risk_capital: 1\nclaims:\n\tfile: {path}\n\tamount: x")
    ).claims.tolist() == [3]


@pytest.mark.parametrize(("more", "message"), [
    ("risk_captial: 1", r"p.yml: line 6, risk_captial: .*Did you mean 'risk_capital'"),
    ("risk_capital: 1\npremium: 3", "line 7: the key 'premium' is also on line 4"),
    ("risk_capital: 1\nruin_probability: 5", "line 7, ruin_probability: 5 must lie between 0 and 0.5.* write 5%"),
    ("risk_capital: [1,000,000]", "a comma separates"),
    ("risk_capital: -1\nlevels: [2]\nseed: x", "3 mistakes"),
    ("risk_capital: .nan", "not a number"),
    ("risk_capital: [1", "not valid YAML"),
    ("risk_capital: 1\nsimulations: 1e9", "less than or equal to 20000000"),
    ("risk_capital: 1\nlines: [{name: a, loading: 1, severity: {family: "
     "paretto}}]", "lines.a.severity.family.*Did you mean 'pareto'"),
    ("risk_capital: 1\nlines: [{name: a, loading: 1, severity: {famly: pareto}}]", "Did you mean 'family'"),
    ("a: &a [*a]", "aliases"),
    ("a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 10)), "aliases"),
])  # fmt: skip
def test_mistakes_name_their_line_and_mend(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, BASE + more)


def test_overrides_reach_into_lists_by_name_and_merge():
    p = inputs.load(
        ROOT / "params/reserving.yml",
        {
            "scenarios.blended 3.3%.inflation.rate": "4%",
            "scenarios.narrow": {"inflation": {"low": 0}},
            "discount": None,
        },
    )
    by_name = {scenario.name: scenario.inflation for scenario in p.scenarios}
    assert by_name["blended 3.3%"].rate == 0.04 and p.discount is None
    assert (by_name["narrow"].low, by_name["narrow"].high, by_name["narrow with shocks"].low) == (0, 0.03, 0.01)
    assert inputs.load(ROOT / "params/reinsurance.yml", {"premium.loading": 0.1}).premium.amount is None
    with pytest.raises(InputError, match="Did you mean 'commercial'"):
        inputs.load(ROOT / "params/xl_aggregate.yml", {"lines.comercial.frequency.mean": 1})


def test_a_notebook_refuses_another_studys_file():
    with pytest.raises(InputError, match="another study"):
        inputs.load(ROOT / "params/alm.yml", {}, inputs.Reserving)


@pytest.mark.parametrize("path", sorted((ROOT / "params").rglob("*.yml")), ids=lambda path: path.stem)
def test_the_json_schema_accepts_the_shipped_files_and_not_a_misspelt_key(path):
    values = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str))  # dates as text
    validator = jsonschema.Draft202012Validator(json_schema(values.get("study", "company")))
    validator.validate(values)
    assert not validator.is_valid(values | {"titel": "x"})
