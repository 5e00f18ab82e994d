"""What an analyst writes in a notebook, as it reaches the HTML and the PDF; and edits to those afterwards."""

import base64
import io
import json
import re
import shutil
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from cedent.compat import notebooks
from cedent.inputs import Parameters
from cedent.report import Report
from cedent.report.document import assemble
from cedent.report.markup import formulas, html, markdown, tree
from cedent.report.notebook import notebook_blocks
from cedent.report.results import write_json, write_workbook
from conftest import ROOT, cedent, results, write_params

START = """from IPython.display import HTML, Image, Javascript, Markdown, Math, clear_output, display
import pandas as pd
from cedent import inputs
from cedent.report import Report
report = Report(inputs.load(params, overrides, inputs.Parameters))
report.finding("Decide so.", "Because.")
frame = pd.DataFrame({"line": ["Framed $a$ <b>"], "loss": [1234.5]})"""
SYMBOLS = [
    r"alpha",
    r"beta",
    r"gamma",
    r"delta",
    r"epsilon",
    r"varepsilon",
    r"zeta",
    r"eta",
    r"theta",
    r"vartheta",
    r"iota",
    r"kappa",
    r"varkappa",
    r"lambda",
    r"mu",
    r"nu",
    r"xi",
    r"pi",
    r"varpi",
    r"rho",
    r"varrho",
    r"sigma",
    r"varsigma",
    r"tau",
    r"upsilon",
    r"phi",
    r"varphi",
    r"chi",
    r"psi",
    r"omega",
    r"Gamma",
    r"Delta",
    r"Theta",
    r"Lambda",
    r"Xi",
    r"Pi",
    r"Sigma",
    r"Phi",
    r"Psi",
    r"Omega",
    r"cap",
    r"cup",
    r"bigcap",
    r"bigcup",
    r"sqcap",
    r"sqcup",
    r"bigsqcup",
    r"uplus",
    r"Cap",
    r"Cup",
    r"setminus",
    r"subset",
    r"subseteq",
    r"supset",
    r"supseteq",
    r"subsetneq",
    r"in",
    r"notin",
    r"ni",
    r"emptyset",
    r"varnothing",
    r"forall",
    r"exists",
    r"nexists",
    r"neg",
    r"land",
    r"lor",
    r"wedge",
    r"vee",
    r"bigwedge",
    r"bigvee",
    r"oplus",
    r"ominus",
    r"otimes",
    r"oslash",
    r"odot",
    r"bigoplus",
    r"bigotimes",
    r"bigodot",
    r"circledast",
    r"circledcirc",
    r"circleddash",
    r"boxplus",
    r"boxminus",
    r"boxtimes",
    r"boxdot",
    r"times",
    r"div",
    r"cdot",
    r"ast",
    r"star",
    r"circ",
    r"bullet",
    r"pm",
    r"mp",
    r"le",
    r"ge",
    r"leq",
    r"geq",
    r"leqslant",
    r"geqslant",
    r"ll",
    r"gg",
    r"ne",
    r"neq",
    r"approx",
    r"sim",
    r"simeq",
    r"cong",
    r"equiv",
    r"propto",
    r"asymp",
    r"doteq",
    r"prec",
    r"succ",
    r"preceq",
    r"succeq",
    r"lesssim",
    r"gtrsim",
    r"nleq",
    r"ngeq",
    r"perp",
    r"parallel",
    r"mid",
    r"nmid",
    r"top",
    r"bot",
    r"vdash",
    r"dashv",
    r"models",
    r"infty",
    r"partial",
    r"nabla",
    r"hbar",
    r"hslash",
    r"ell",
    r"Re",
    r"Im",
    r"wp",
    r"aleph",
    r"beth",
    r"angle",
    r"measuredangle",
    r"triangle",
    r"triangleq",
    r"triangleleft",
    r"triangleright",
    r"square",
    r"Box",
    r"blacksquare",
    r"diamond",
    r"Diamond",
    r"lozenge",
    r"dagger",
    r"ddagger",
    r"prime",
    r"sum",
    r"prod",
    r"coprod",
    r"int",
    r"iint",
    r"iiint",
    r"oint",
    r"to",
    r"gets",
    r"mapsto",
    r"rightarrow",
    r"leftarrow",
    r"leftrightarrow",
    r"Rightarrow",
    r"Leftarrow",
    r"Leftrightarrow",
    r"implies",
    r"iff",
    r"longrightarrow",
    r"longmapsto",
    r"uparrow",
    r"downarrow",
    r"nearrow",
    r"searrow",
    r"hookrightarrow",
    r"rightleftharpoons",
    r"rightsquigarrow",
    r"circlearrowleft",
    r"ldots",
    r"cdots",
    r"vdots",
    r"ddots",
    r"dots",
    r"langle",
    r"rangle",
    r"lceil",
    r"rceil",
    r"lfloor",
    r"rfloor",
    r"llbracket",
    r"rrbracket",
    r"lVert",
    r"rVert",
    r"vert",
    r"Vert",
    r"therefore",
    r"because",
    r"checkmark",
    r"complement",
    r"coloneqq",
    r"log",
    r"ln",
    r"exp",
    r"max",
    r"min",
    r"sup",
    r"inf",
    r"lim",
    r"limsup",
    r"Pr",
    r"det",
    r"sin",
    r"arg",
    r"quad",
]
CONSTRUCTS = [
    r"\frac{a}{b} \binom{n}{k} \sqrt[3]{x} \hat\theta \bar X \tilde x \ddot a_{\overline{n}|} \vec v \widehat{AB}",
    r"\mathbb{E}[X \mid Y] \mathcal{N} \mathbf{1} \operatorname{VaR}_{0.995} \text{ if 5\% }",
    r"\left\langle x \right\rangle",
    r"\begin{cases} 1 & x > 0 \\ 0 & \text{else} \end{cases} \begin{pmatrix} a & b \\ c & d \end{pmatrix}",
    r"\underbrace{a+b}_{n} \overset{d}{=} \xrightarrow{n} \boxed{x} {}_tp_x \boldsymbol\mu \big( x \big) \dfrac12",
]


def png(colour):
    Image.new("RGB", (40, 20), colour).save(content := io.BytesIO(), "png")
    return content.getvalue()


def study(folder, *cells, **keys):
    """A study of the analyst's own, in a workspace."""
    first = new_code_cell("params = ''\noverrides = {}", metadata={"tags": ["parameters"]})
    (folder / "notebooks").mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=[first, new_code_cell(START), *cells]), folder / "notebooks/own.ipynb")
    return write_params(folder, study="own", **keys)


def as_html(source):
    blocks = notebook_blocks(new_notebook(cells=[new_markdown_cell(source)]))
    return "".join(html.to_html(block["nodes"]) for block in blocks if "nodes" in block), blocks


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    home = tmp_path_factory.mktemp("analyst")
    (home / "notebooks").mkdir()
    for path, colour in (("notebooks/my plan.png", "red"), ("above.png", "green"), ("logo.png", "black")):
        (home / path).write_bytes(png(colour))
    (home / "notebooks/helper.py").write_text("from deeper import RATE\n")
    (home / "notebooks/deeper.py").write_text("RATE = 0.125\n")
    pasted = new_markdown_cell("![pasted](attachment:image.png)")
    pasted.attachments = {"image.png": {"image/png": base64.b64encode(png("blue")).decode()}}
    cells = [
        new_markdown_cell(
            "## Opinion of the actuary\n\nI concur: $A \\cap B$, see [the checks](#Checks) and [this](#nowhere).\n"
            "- first point\n- second point\n\nabove<br>below <script>alert(1)</script> #panic() @ref\n\n"
            "```\n## not a heading\n```\n\n\\begin{align}a &= b \\\\ c &= d\\end{align}\n\n"
            "| x | y |\n|--|--|\n| *mdcell* | $z$ |"
        ),
        new_markdown_cell("![plan](my%20plan.png) ![far](https://example.invalid/a.png) $\\nosuch{x}$"),
        pasted,
        new_code_cell("display(frame); display(Markdown('**Displayed** words')); display(Math(r'\\sqrt{q}'))"),
        new_code_cell("frame.style.format({'loss': '{:,.2f} styled'}).highlight_max('loss').set_caption('Capped')"),
        new_code_cell("display(Image('../above.png')); print('printed line'); frame.assign(ending='lastvalue')"),
        new_code_cell("display(Javascript('1'))"),
        new_code_cell("report.warning('Kept once.'); display(HTML('wiped')); clear_output()"),
        new_code_cell("report.warning('Kept twice.'); clear_output(wait=True); print('after')"),
        new_code_cell("%%capture\nreport.warning('Kept thrice.')"),
        new_code_cell("import helper\nreport.table('rate', [{'rate': helper.RATE}])"),
        new_markdown_cell("### Secret step", metadata={"tags": ["hidden"]}),
        new_markdown_cell("### Idle step\n\nIdle words.", metadata={"tags": ["optional"]}),
        new_code_cell("x = 1"),
        new_markdown_cell("### Silent step\n\nStill said."),
        new_code_cell("x = 2"),
        new_markdown_cell("## Checks\n\nChecked."),
    ]
    keys = {"organisation": "Mutual <&>", "author": "The actuary", "as_of": "2025-12-31", "logo": "logo.png"}
    said = cedent("run", study(home, *cells, **keys), cwd=home).stdout
    folder = home / "reports/p"
    pages = PdfReader(folder / "report.pdf").pages
    text = "\n".join(page.extract_text() for page in pages)
    page = (folder / "report.html").read_text(encoding="utf-8")
    return SimpleNamespace(home=home, folder=folder, said=said, html=page, pdf=text, pages=pages)


whole_report = [pytest.mark.slow, pytest.mark.xdist_group("analyst")]


class TestAWholeReport:
    pytestmark = whole_report

    @pytest.mark.parametrize(
        "words",
        ["Opinion of the actuary", "I concur", "## not a heading", "#panic() @ref", "mdcell", "Displayed", "Capped",
         "1,234.50 styled", "lastvalue", "printed line", "Framed $a$", "Still said", "Kept once", "Kept twice",
         "Kept thrice", "\\nosuch{x}", "The actuary", "As of 2025-12-31", "alert(1)"],
    )  # fmt: skip
    def test_it_reaches_both_formats(self, written, words):
        assert words in written.html and words in written.pdf

    def test_only_what_is_tagged_or_cleared_is_left_out(self, written):
        assert not re.search(r"Secret|Idle|wiped|begin\{align", written.pdf)
        assert not re.search(r"Secret|Idle|wiped|<script|src=\"http", written.html)

    def test_lists_breaks_links_colours_and_pictures(self, written):
        assert "<li>first point</li>" in written.html and "above<br>below" in written.html
        assert re.search(r"first point\s*\n.*second point", written.pdf) and "above\nbelow" in written.pdf
        target = re.search(r'<a href="#(s\d+)">the checks', written.html)[1]
        assert re.search(rf'id="{target}">\d&ensp;Checks', written.html) and "background:#ffff00" in written.html
        assert written.html.count('src="data:image/png') == 4 == sum(len(page.images) for page in written.pages)

    def test_what_is_not_carried_is_named_with_its_cell(self, written):
        for pattern in (r"cell 4 .*never fetched", r"cell 4 .*nosuch.*cannot be typeset", r"cell 9 .*javascript"):
            assert re.search(pattern, written.said)
            assert any(re.search(pattern, text) for text in results(written.folder)["warnings"])
        assert len(results(written.folder)["notices"]) == 3

    def test_modules_and_pictures_travel_in_the_record_and_need_trust(self, written, tmp_path):
        moved = shutil.copytree(written.folder, tmp_path / "moved")
        assert "--trust" in cedent("verify", moved, cwd=tmp_path, status=2).stderr
        cedent("verify", moved, "--trust", cwd=tmp_path)
        cedent("verify", moved, cwd=written.home)
        next(moved.glob("record/inputs/*deeper.py")).write_text("RATE = 0.5\n")
        assert "--trust" in cedent("verify", moved, cwd=written.home, status=2).stderr

    def test_verify_names_each_edited_output(self, written, tmp_path):
        edited = shutil.copytree(written.folder, tmp_path / "edited")
        (edited / "report.html").write_text(written.html.replace("1,234.50", "2,234.50"), encoding="utf-8")
        (edited / "report.pdf").write_bytes((edited / "report.pdf").read_bytes() + b"\n")
        said = cedent("verify", edited, cwd=written.home, status=1).stdout
        assert "report.html has changed" in said and "report.pdf has changed" in said and "xlsx" not in said

    def test_the_summary_has_the_reports_bound_behind_it(self, written):
        book = PdfReader(written.home / "reports/index.pdf")
        assert len(book.pages) == 1 + len(written.pages) and "Decide so." in book.pages[0].extract_text()


@pytest.mark.slow
@pytest.mark.parametrize("leaving", ["import sys; sys.exit()", "exit()"])
def test_leaving_midway_is_a_failure(tmp_path, leaving):
    params = study(tmp_path, new_code_cell(leaving), new_code_cell("x = 1"))
    assert "cell 3" in cedent("run", params, "--format", "json", cwd=tmp_path, status=1).stderr
    assert not (tmp_path / "reports/p").exists()


def test_tex_symbols_and_constructs_are_typeset_by_the_pinned_tools():
    found = [markdown.parse(f"${tex}$")[0]["children"][0] for tex in [rf"a \{name} b" for name in SYMBOLS] + CONSTRUCTS]
    formulas.typeset(found)
    assert [formula["source"] for formula in found if formula["tag"] != "math"] == []


@pytest.mark.parametrize(
    "source, maths",
    [("costs $5 and $10", 0), ("`$a$` and \\$b\\$", 0), ("$a_1 * b_2 * c$", 1), ("$$a\n- b\n$$", 1), ("$ x $, $2y$", 2),
     (r"$\newcommand{\E}{\mathbb{E}}$ then $\E X$", 2)],
)  # fmt: skip
def test_what_counts_as_a_formula(source, maths):
    page, blocks = as_html(source)
    assert page.count("<math") == maths and not any(block["kind"] == "notice" for block in blocks)


def test_html_keeps_no_script_and_no_address_that_runs():
    nodes = tree.parse('<p onclick="x()" style="color:red;background:url(//a)">a<a href="javascript:x()">b</a></p>')
    assemble([{"kind": "rich", "nodes": nodes}])
    assert html.to_html(nodes) == '<p style="color:#ff0000">a<span>b</span></p>'


def test_page_1_has_the_three_warnings_with_most_at_stake_and_no_keys():
    report = Report(Parameters(study="own"))
    for text, stake in (("None.", None), ("Small.", 1), ("Vast.", 900), ("Large.", 50)):
        report.warning(text, stake, mend="Set tail_choice to mend it." if stake == 900 else "")
    document = assemble(report.blocks)
    assert [block["text"] for block in document.front if block["kind"] == "warning"] == ["Vast.", "Large.", "Small."]
    further = [block["text"] for block in document.body if block["kind"] == "warning"]
    assert further == ["Vast. Set tail_choice to mend it.", "None."]


@pytest.mark.slow
def test_repeated_and_very_many_columns_are_all_kept(tmp_path):
    report = Report(Parameters(study="own"))
    report.table("twice", pd.DataFrame([[1, 2, 3, 4]], columns=["a", "a", "a (2)", "b"]))
    report.data("wide", pd.DataFrame([range(16_390)]))
    write_json(assemble(report.blocks), tmp_path / "results.json", {}, {})
    assert results(tmp_path)["tables"]["twice"] == [{"a": 1, "a (3)": 2, "a (2)": 3, "b": 4}]
    write_workbook(assemble(report.blocks), tmp_path / "r.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    values = [book.get_sheet_by_name(name).to_python()[1] for name in book.sheet_names if name.startswith("wide")]
    assert sum(values, []) == list(range(16_390))


def test_a_notebook_of_format_1_loses_its_idle_steps_but_not_an_analysts_words():
    notebook = nbformat.read(ROOT / "tests/format_1/record/notebook.ipynb", 4)
    notebook.cells.append(new_markdown_cell("My opinion."))
    body = assemble(notebook_blocks(notebooks.with_tags(notebook))).body
    shown = json.dumps(body)
    assert "My opinion." in shown and "goes into the report" not in shown and len(body) == 2


def test_a_warning_with_nothing_at_stake_stays_under_checks():
    report = Report(Parameters(study="own"))
    report.warning("No variance.", at_stake=0)
    document = assemble(report.blocks)
    assert [[block["kind"] for block in part].count("warning") for part in (document.front, document.body)] == [0, 1]
