"""The manual's commands and examples run, and its references match the code."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib
import zipfile
from contextlib import chdir
from importlib import import_module
from importlib.metadata import distributions

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from cedent import limits
from conftest import ROOT, cedent, results, run_cells

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MOTOR_PREMIUM = {
    "file": "../data/synthetic/premiums.csv",
    "origin": "year",
    "amount": "premium",
    "where": {"line": "motor"},
}


def text(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def test_the_annual_review_as_written(tmp_path, monkeypatch):
    here = tmp_path
    for line in "".join(blocks("annual-review.md", "sh")).splitlines():
        command, *arguments = shlex.split(line)
        if command == "cd":
            here /= arguments[0]
        else:
            cedent(*arguments, cwd=here)
    for folder in ("2024-comparison/company_reserving", "xl_aggregate-alternatives", "xl_aggregate-variants/2"):
        assert (here / "reports" / folder / "report.pdf").exists()
    monkeypatch.chdir(here)
    space = {}
    exec(blocks("results.md", "python")[0], space)
    (here / "params/mine.yml").write_text(blocks("your-data.md", "yaml")[0])
    assert run_cells(here / "params/mine.yml", {"premium": MOTOR_PREMIUM}).tables["headlines"][0]["value"] > 0
    paper = PdfReader(here / "reports/2024/index.pdf")
    first_pages = " ".join(" ".join(page.extract_text() for page in paper.pages[:2]).split())
    for expected in (
        "has run off at a",
        "The lowest retention was passed",
        "the advice was 'Expiring' for Motor",
        "agree with the accounts",
        "Now Last year The appetite",
    ):
        assert expected in first_pages
    assert not re.search(r"(?<!apital )\bcover\b", first_pages), "on the paper, cover is only the ratio"
    assert paper.pages[2].extract_text().startswith("Claims reserves") and len(paper.outline) == 13
    moved = results(here / "reports/2024-comparison/company_solvency")["tables"]
    assert sum(row["change"] for row in moved["ratio_movement"]) == pytest.approx(moved["headlines"][0]["change"])
    moves = results(here / "reports/2024-comparison/company_reserving")["tables"]["attribution"]
    assert moves[0]["step"] == "New data" and "../index.html" in (
        here / "reports/2024/company_alm/report.html"
    ).read_text(encoding="utf-8")
    with chdir(here / "notebooks"):
        exec(blocks("../README.md", "python")[0], space)
        assert space["mine"].headlines["capital_cover"] < space["review"].headlines["capital_cover"]
        exec(blocks("python.md", "python")[0], space)
    assert space["more_capital"] > 0 and "Annuities" in (here / "params/examples/judgement.yml").read_text()
    assert (
        space["reserve"] == results(here / "reports/2024/company_reserving")["tables"]["segments"][0]["best_estimate"]
    )
    (here / "data/synthetic/readme.yml").write_text(blocks("../README.md", "yaml")[0])
    cedent("check", here / "data/synthetic/readme.yml")
    (here / "params/company.yml").write_text(blocks("company.md", "yaml")[0])
    cedent("check", here / "params/company.yml")
    papermill = shlex.split(blocks("notebooks.md", "sh")[0])
    subprocess.run(
        [sys.executable, "-m", *papermill],
        check=True,
        capture_output=True,
        env=os.environ | {"PATH": os.path.dirname(sys.executable)},
    )


def test_the_notebook_edits_reach_the_pdf_and_the_workbook(tmp_path):
    severity, layers, wording, schema, growth = blocks("notebooks.md", "python")
    cedent("init", tmp_path)
    notebook = nbformat.read(tmp_path / "notebooks/reinsurance.ipynb", 4)
    for cell in notebook.cells:
        cell.source = re.sub(r"review = cedent\.Review\(.*", schema, cell.source)
        if cell.source.startswith("my_claims"):
            cell.source = severity
    plain = "import matplotlib.pyplot as plt\nplt.plot([1, 2]);"
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in (layers, wording, growth, plain)]
    nbformat.write(notebook, tmp_path / "notebooks/growth.ipynb")
    params = (
        (tmp_path / "params/reinsurance.yml")
        .read_text()
        .replace("study: reinsurance\n", blocks("notebooks.md", "yaml")[0])
    )
    (tmp_path / "params/growth.yml").write_text(params)
    cedent("run", "params/growth.yml", cwd=tmp_path)
    folder = tmp_path / "reports/growth"
    pdf = " ".join(" ".join(page.extract_text() for page in PdfReader(folder / "report.pdf").pages).split())
    for expected in (
        "Lognormal: mu 6.2, sigma 1.6",
        "Limited layers above",
        "capital needed under each limit",
        "would be 1,060 million SIT",
        "Have our broker place",
    ):
        assert expected in pdf
    assert {"layers", "growth"} <= set(CalamineWorkbook.from_path(folder / "results.xlsx").sheet_names)
    assert results(folder)["params"]["growth"] == 0.1 and "image/png" in (folder / "report.html").read_text(
        encoding="utf-8"
    )
    assert (
        "Did you mean 'growth'"
        in cedent("run", "params/growth.yml", "--set", "grwoth=1", cwd=tmp_path, status=2).stderr
    )
    assert "come out again" in cedent("verify", folder, cwd=tmp_path).stdout


def test_a_study_of_ones_own_reads_its_own_file(tmp_path):
    from cedent import inputs

    class Costs(inputs.Parameters):
        costs: inputs.DataFile

    (tmp_path / "c.csv").write_text("Unit;Cost\na;1,5\nb;2\nTotal;3,5\n")
    (tmp_path / "p.yml").write_text("study: costs\ncosts: c.csv\n")
    p = inputs.load(tmp_path / "p.yml", {}, Costs)
    assert inputs.table(p, p.costs, numbers=["cost"], texts=["unit"]).to_dict("list") == {
        "unit": ["a", "b"],
        "cost": [1.5, 2],
    }


def test_the_engine_example():
    space = {}
    exec(blocks("methods/engine.md", "python")[0], space)
    assert space["net"].error < 1e-5


def test_the_parameter_reference_is_current():
    for page, made in runpy.run_path(str(ROOT / "scripts/parameter_reference.py"))["pages"]().items():
        assert made == text(page), "run `make docs`"
        anchors = {heading.lower().replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.*)", made)}
        assert set(re.findall(r"\]\(#([^)]+)", made)) <= anchors


def test_a_first_review_as_written(tmp_path):
    for name in ("transactions", "accounts", "holdings"):
        shutil.copy(ROOT / f"data/synthetic/{name}.csv", tmp_path)
    drafting, *others = map(shlex.split, "".join(blocks("first-review.md", "sh")).splitlines())
    cedent(*drafting[1:], cwd=tmp_path)
    keys = yaml.safe_load((tmp_path / "company.yml").read_text(encoding="utf-8"))
    for more in blocks("first-review.md", "yaml"):
        keys |= yaml.safe_load(more)
    (tmp_path / "company.yml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    for command in others:
        cedent(*command[1:], *["--format", "json"] * (command[1] == "run"), cwd=tmp_path)
    assert "Solvency ratio" in (tmp_path / "reports/index.html").read_text(encoding="utf-8")


def test_the_listed_names_are_the_exported_ones():
    listed = re.findall(r"(?m)^\| `(cedent[\w.]*)` \| (.*) \|$", text("api.md"))
    assert len(listed) == 27
    older = dict(re.findall(r"(?m)^\| `(cedent[\w.]*)` \| (.*) \|$", text("older-names.md")))
    for module, todays in listed:
        names = f"{todays} {older.get(module, '')}"
        assert sorted(re.findall(r"\w+", names)) == sorted(import_module(module).__all__)
        assert all(hasattr(import_module(module), name) for name in re.findall(r"\w+", names))


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_call_only_public_names(path):
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    study = path.stem.removesuffix("_company")
    homes = {"study": f"studies.{study}", "chart": f"charts.{study}", "say": f"prose.{study}", "inputs": "inputs"}
    homes |= {"model": "company"} | ({"study": "company.plan"} if study == "plan" else {})
    for alias, name in re.findall(r"(?<![\w.])(study|chart|say|inputs|model)\.(\w+)", code):
        assert name in dir(import_module(f"cedent.{homes[alias]}")), "neither internal nor older"


def test_links_lead_somewhere_and_the_stated_limits_are_the_real_ones():
    for page in PAGES:
        for link in re.findall(r'\]\(([^)#]+)|src="([^"]+)', page.read_text(encoding="utf-8")):
            assert (page.parent / "".join(link)).exists(), (page, link)
    side = limits.TRIANGLE_SIDE
    for stated in (
        f"{limits.ROWS / 1e6:g} million rows",
        f"{side} by {side}",
        f"| {limits.DRAWS / 1e6:g} million |",
        f"| {limits.LINES:,} |",
    ):
        assert stated in text("limits.md")


def test_the_environment_files_agree_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda == [project["requires-python"].replace(">=", "python="), "pip"]
    assert pip == {"pip": ["--constraint constraints.txt", "--editable .[lab]"]}

    def name(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    pinned = (ROOT / "constraints.txt").read_text().splitlines()
    assert all(re.fullmatch(r'[\w.-]+==[\w.]+(; python_version [<>=]+ "[\d.]+")?', line) for line in pinned)
    needed = [
        *project["dependencies"],
        *(item for extra in project["optional-dependencies"].values() for item in extra),
    ]
    assert set(map(name, needed)) - {"cedent"} <= set(map(name, pinned))


def test_the_pins_hold_for_every_python_that_is_allowed():
    allowed = SpecifierSet(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"])
    pythons = list(allowed.filter(f"3.{minor}.{patch}" for minor in range(8, 17) for patch in (0, 2, 20)))
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    installed = {canonicalize_name(each.name): each for each in distributions()}
    checked = 0
    for python in pythons:
        own = [
            pin for pin in pins if not pin.marker or pin.marker.evaluate({"python_version": python.rpartition(".")[0]})
        ]
        assert sorted(pin.name for pin in own) == sorted({pin.name for pin in pins})
        for pin in own:
            if (each := installed.get(canonicalize_name(pin.name))) and each.version in pin.specifier:
                assert python in SpecifierSet(each.metadata.get("Requires-Python") or ""), (pin, python)
                checked += 1
    assert checked > 50 * len(pythons) and pythons[0] == "3.11.0"


def test_the_wheel_carries_a_workspace_that_runs(tmp_path, monkeypatch):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "site/cedent/workspace/data/from_the_wheel.txt").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    work = tmp_path / "årlig översyn"
    cedent("init", work, fresh=True)
    assert (work / "data/from_the_wheel.txt").exists() and cedent("check", cwd=work, fresh=True).stdout.count(
        ": ok"
    ) == 5
    cedent("run", "params/examples/xl_aggregate_claims.yml", cwd=work, fresh=True)
    assert (work / "reports/xl_aggregate_claims/report.pdf").exists()
