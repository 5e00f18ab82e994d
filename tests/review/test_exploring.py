"""An analyst in Python: frames, alternatives, and objects that show themselves."""

import doctest
import pickle
import shutil
import sys
from importlib import import_module
from inspect import isfunction

import nbformat
import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell

import cedent
from cedent import inputs, loss
from cedent.inputs.params import read
from cedent.report import Report
from cedent.report.outputs import blocks_of
from cedent.review.record.sources import read_notebook
from cedent.review.run.execution import execute, new_kernel
from cedent.review.run.in_process import run_notebook
from conftest import ROOT, results, run_cells
from conftest import cedent as command

EXAMPLES = ROOT / "params/examples"
STUDIES = ("alm", "reinsurance", "reserving", "retention_maxima", "xl_aggregate")


@pytest.mark.slow
def test_the_tour_runs_and_its_report_verifies(tmp_path):
    command("init", tmp_path)
    tour = nbformat.read(tmp_path / "notebooks/tour.ipynb", 4)
    with new_kernel(tmp_path / "notebooks", ["html"]) as manager:
        done = execute(tour, "tour", {}, manager, lambda *_: None)
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert len(tour.cells) <= 20 and not [output for output in outputs if output.get("name") == "stderr"]
    assert sum("image/svg+xml" in output.get("data", {}) for output in outputs) == 2
    assert results(tmp_path / "reports/tour")["tables"]["files"][0]["read_as"].startswith("Data frame")
    assert "come out again" in command("verify", tmp_path / "reports/tour").stdout


@pytest.mark.parametrize("index", [{}, {"index_col": 0}])
def test_a_frame_gives_the_triangle_of_its_file(small, index):
    frame = pd.read_csv(small.with_name("t.csv"), **index)
    given = inputs.triangle(inputs.load(small, {"triangle.file": frame}))
    assert given.to_frame().equals(inputs.triangle(inputs.load(small)).to_frame())
    again = inputs.triangle(inputs.load({"study": "reserving", "triangle": given.to_frame() / 1000}))
    assert again.latest == pytest.approx(given.latest / 1000)


def test_what_is_no_parameter_is_named():
    with pytest.raises(cedent.InputError, match="tail: a builtin_function_or_method is no parameter"):
        inputs.load({"study": "reserving", "tail": max})
    with pytest.raises(cedent.InputError, match="the parameters: tial: is not a key here. Did you mean 'tail'"):
        inputs.load({"study": "reserving", "triangle": "t.csv", "tial": np.float64(1)})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "key", "values"),
    [
        ("../tests/three_files/company_reserving", "segments.motor.tail", [1.02, 1.1]),
        ("../tests/three_files/company_reinsurance", "programmes.Share and layer.treaties.1.premium", [45_000, 30_000]),
        ("../tests/three_files/company_alm", "lines.motor.retention", [50_000, 200_000]),
        ("examples/xl_aggregate_claims", "sd_loading", [0.1, 0.3]),
        ("retention_maxima", "loading", [0, 0.05]),
    ],
)
def test_an_alternative_has_the_figures_of_a_whole_run(path, key, values):
    path, quick = ROOT / f"params/{path}.yml", {"resamples": 0} if "reinsurance" in path else {}
    table = cedent.vary(path, {key: values}, quick)
    whole = {row["headline"]: row["value"] for row in run_cells(path, quick | {key: values[1]}).tables["headlines"]}
    assert table.iloc[1].drop(key).to_dict() == pytest.approx(
        {n: np.nan if v is None else v for n, v in whole.items()}, nan_ok=True
    )
    assert table.drop(columns=key).nunique().max() == 2 and table.chart().axes


def test_an_analysts_edit_counts_in_an_alternative(small):
    notebook = read_notebook(ROOT / "notebooks/reserving.ipynb")
    cell = next(cell for cell in notebook.cells if "report = Report(" in cell.source)
    cell.source = "%%time\nimport mine\nreview = mine.double(review)\n" + cell.source
    small.with_name("notebooks").mkdir()
    nbformat.write(notebook, small.with_name("notebooks") / "reserving.ipynb")
    (small.with_name("notebooks") / "mine.py").write_text(
        "def double(review):\n    return review.changed({'tail': 2 * review.parameters.tail - 1})\n"
    )
    edited = cedent.vary(small, {"tail": [1.05]}).best_estimate[0]
    shutil.rmtree(small.with_name("notebooks"))
    assert edited == pytest.approx(cedent.run(small, {"tail": 1.1}).headlines["best_estimate"])
    assert "mine" not in sys.modules


@pytest.mark.slow
def test_results_are_not_saved_once_their_data_have_changed(small):
    found = cedent.run(small)
    small.with_name("t.csv").write_text(small.with_name("t.csv").read_text().replace("125", "150"))
    with pytest.raises(cedent.InputError, match="was not saved"):
        found.save(small.with_name("out"))
    assert not small.with_name("out").exists()


def test_a_sweep_is_the_layers_closed_form():
    size = {"family": "exponential", "params": {"scale": 100}}
    keys = {"study": "reinsurance", "severity": size, "frequency": {"mean": 20}, "premium": 2600}
    table = cedent.sweep(keys | {"reinsurer_loading": 0.3, "risk_capital": 900}, [100, 300], limit=200)
    recovery = 2000 * (np.exp(-table.retention / 100) - np.exp(-(table.retention + 200) / 100))
    assert table.reinsurance_premium.tolist() == pytest.approx((1.3 * recovery).tolist())


def test_a_move_between_holdings_keeps_the_total():
    before = inputs.portfolio(inputs.load(ROOT / "params/alm.yml"))
    move = {"sell": "group shares", "buy": "Bonds", "share": 0.1}
    after = inputs.portfolio(inputs.load(ROOT / "params/alm.yml", {"assets.move": move}))
    assert after.values == pytest.approx(before.moved(**move).values) and after.total == pytest.approx(before.total)
    assert np.abs(after.values - before.values).sum() == pytest.approx(0.2 * before.total) and after.sd < before.sd
    with pytest.raises(ValueError, match="read-only"):
        before.values[0] = 0
    with pytest.raises(cedent.InputError, match="assets.move: Group shares is only"):
        inputs.portfolio(inputs.load(ROOT / "params/alm.yml", {"assets.move": move | {"share": 0.9}}))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["reserving", "reinsurance", "alm"])
def test_every_object_of_a_notebook_is_short_and_stays_out_of_the_report(name):
    file = "examples/alm_raw_data" if name == "alm" else name
    raw = read(ROOT / f"params/{file}.yml", {"resamples": 0} if name == "reinsurance" else {})
    space = run_notebook(ROOT / f"notebooks/{name}.ipynb", raw, draws_lead=False)[1]
    ours = [each for each in space.values() if hasattr(each, "_facts") and not isinstance(each, type)]
    assert ours
    for each in ours:
        assert len(repr(each)) < 700 and all(hasattr(each, member) for member in dir(each))
        bare = {"output_type": "execute_result", "data": {"text/html": each._repr_html_(), "text/plain": repr(each)}}
        assert [block["kind"] for block in blocks_of(bare)] == ["notice"]


def test_an_outlying_link_ratio_is_marked():
    paid = np.outer(np.full(9, 100.0), np.r_[1, np.full(8, 2.0)]) + np.arange(9)[:, None]
    paid[2, 1:] = 400
    frame = pd.DataFrame(np.where(np.add.outer(range(9), range(9)) < 9, paid, np.nan), range(2010, 2019), range(1, 10))
    html = inputs.triangle(inputs.load({"study": "reserving", "triangle": frame})).link_ratio_frame().to_html()
    marked = html[: html.index("background-color")]
    assert "row2_col0" in marked and marked.count("_row") == 1


def test_a_report_refuses_a_review_that_was_changed_after_it_began(small):
    review = cedent.Review(small)
    report = Report(review.parameters)
    assert review.changed({"tail": 1.5}).headlines["best_estimate"] > review.headlines["best_estimate"]
    report.rests_on(review)
    with pytest.raises(cedent.InputError, match="changed after its report began"):
        report.rests_on(review.changed({"tail": 1.5}))


def test_a_rerun_cell_shows_its_warnings_again(small, monkeypatch):
    shell, shown = InteractiveShell(), []
    monkeypatch.setattr("IPython.get_ipython", lambda: shell)
    monkeypatch.setattr(shell.display_pub, "publish", lambda data: shown.append(data["text/html"]))
    report = Report(p := inputs.load(small))
    p.source.warn("From the data.")
    runs = []
    for code in ("first", "second", "first"):
        shell.execution_count, shell.parent_header = shell.execution_count + 1, {"content": {"code": code}}
        shown.clear()
        report.warning("Of the model.")
        report.warning("Of the model.")
        runs.append(list(shown))
    assert runs[0] == runs[2] and [len(run) for run in runs] == [2, 1, 2]


def test_public_functions_are_documented():
    packages = ["", ".inputs", ".company", ".loss", ".charts"]
    packages += [f".{layer}.{study}" for layer in ("studies", "prose", "charts") for study in (*STUDIES, "solvency")]
    for package in (import_module(f"cedent{name}") for name in packages):
        for function in filter(isfunction, (getattr(package, name) for name in package.__all__)):
            assert function.__doc__, function
    assert pickle.loads(pickle.dumps(loss.aggregate)) is loss.aggregate


WITH_EXAMPLES = sorted(path for path in (ROOT / "lib").rglob("*.py") if ">>> " in path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_examples_in_docstrings_run(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    name = ".".join(path.relative_to(ROOT / "lib").with_suffix("").parts).removesuffix(".__init__")
    failed, tried = doctest.testmod(import_module(name))
    assert tried and not failed
