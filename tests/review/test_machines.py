"""Long batches, locked files, links and other things that a user's machine has."""

import contextvars
import gc
import os
import shutil
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import psutil
import pytest
from pypdf import PdfWriter

from cedent.errors import InputError
from cedent.report.markup import formulas
from cedent.report.results import _sheets
from cedent.review.board import front_page
from cedent.review.record.sources import Sources
from cedent.review.run import folders, kernel, publishing, scratch
from conftest import cedent, results

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and Unix permissions")


def tiny(folder, code="", names=("a",)):
    """Parameter files for a notebook that does next to nothing."""
    report = (
        "from cedent import inputs, report\nreport.Report(inputs.load(params, {}, inputs.Parameters)).finding('Yes.')"
    )
    cells = [nbformat.v4.new_code_cell(source) for source in ("params, overrides = '', {}", report, code)]
    cells[0].metadata["tags"] = ["parameters"]
    (folder / "notebooks").mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "notebooks/tiny.ipynb")
    for name in names:
        (folder / f"{name}.yml").write_text("study: tiny")
    return [f"{name}.yml" for name in names]


def built(folder, text):
    (folder / text).mkdir(mode=0o700)
    (folder / text / "results.json").write_text(text)
    return folder / text


@posix
def test_a_batch_leaves_no_descriptor_or_thread(tmp_path):
    def after(names):
        cedent("run", *tiny(tmp_path, names=names), "--format", "json", "--jobs", 1, cwd=tmp_path)
        gc.collect()
        return psutil.Process().num_fds(), psutil.Process().num_threads()

    gc.disable()  # the collector must not be what closes them
    try:
        first, later = after("a"), after("abcd")
    finally:
        gc.enable()
    assert later[0] <= first[0] and later[1] <= first[1] + 1


@posix
def test_tasks_in_contexts_of_their_own_leave_no_descriptor(tmp_path):
    """As on a Dask worker."""
    sources = Sources.of(tmp_path / tiny(tmp_path)[0])
    gc.disable()
    try:
        counts = []
        with ThreadPoolExecutor(1) as worker:
            for _ in range(4):
                worker.submit(contextvars.Context().run, folders.recompute, sources).result()
                counts.append(psutil.Process().num_fds())
    finally:
        gc.enable()
    assert counts[-1] <= counts[0]


def test_a_kernel_that_fails_to_start_has_nothing_signalled(tmp_path, monkeypatch):
    async def fail(*_, **__):
        raise OSError(24, "Too many open files")

    signalled = []
    monkeypatch.setattr(kernel._Provisioner, "launch_kernel", fail)
    for name in ("kill", "killpg"):
        monkeypatch.setattr(os, name, lambda *call: signalled.append(call), raising=False)
    assert "Too many open files" in cedent("run", *tiny(tmp_path), cwd=tmp_path, status=1).stderr
    for nobody in (0, -1, None):
        kernel._kill(nobody)
    assert not signalled


def test_a_locked_index_or_a_pdf_with_a_password_leaves_the_page_current(tmp_path, monkeypatch):
    cedent("run", *tiny(tmp_path), "--format", "pdf", cwd=tmp_path)
    out, replace = tmp_path / "reports", Path.replace
    locked = PdfWriter(clone_from=shutil.copytree(out / "a", out / "secret") / "report.pdf")
    locked.encrypt("secret", algorithm="RC4-128")
    locked.write(out / "secret/report.pdf")
    assert front_page.write(out) == (out / "index.html", [])

    def unless_open(self, target):
        if target.name == "index.pdf":
            raise PermissionError(13, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", unless_open)
    said = cedent("run", *tiny(tmp_path, names="b"), "--format", "json", cwd=tmp_path, status=1).stderr
    page = (out / "index.html").read_text(encoding="utf-8")
    assert "index.pdf cannot be replaced" in said and "b/results.json" in page and 'href="index.pdf"' not in page
    assert not list(out.glob(".*"))


@posix
def test_a_linked_folder_stays_a_link_and_gets_ordinary_permissions(tmp_path):
    (link := tmp_path / "link").symlink_to(built(tmp_path, "first"))
    (tmp_path / ".first.previous").symlink_to(kept := built(tmp_path, "kept"))
    for text in ("second", "third"):
        publishing.claim(link)
        publishing.publish({built(tmp_path, text): link})
    (tmp_path / "plain").mkdir()
    assert link.is_symlink() and (tmp_path / "first/results.json").read_text() == "third" and any(kept.iterdir())
    assert link.stat().st_mode == (tmp_path / "plain").stat().st_mode and not list(tmp_path.glob(".*"))


def test_a_read_only_file_blocks_no_run(tmp_path, monkeypatch):
    unlink = os.unlink

    def as_on_windows(path, *, dir_fd=None):
        if not os.stat(path, dir_fd=dir_fd, follow_symlinks=False).st_mode & stat.S_IWUSR:
            raise PermissionError(13, "Access is denied")
        unlink(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", as_on_windows)
    for text in ("first", "second", "third"):
        publishing.publish({built(tmp_path, text): tmp_path / "report"})
        (tmp_path / "report/results.json").chmod(stat.S_IRUSR)
    assert (tmp_path / "report/results.json").read_text() == "third" and not list(tmp_path.glob(".*"))


def test_a_denied_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(InputError, match="cannot be written to"):
        publishing.claim(tmp_path / "report")
    assert len(tries) <= 2


def test_the_next_run_removes_what_a_killed_one_left_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / ".cedent-mine").mkdir()
    dies = "with scratch.held(Path(sys.argv[1])) as f:\n (f / 'claims.csv').touch(); os._exit(0)"
    with scratch.held() as running:
        imports = "import os, sys; from pathlib import Path; from cedent.review.run import scratch\n"
        subprocess.run([sys.executable, "-c", imports + dies, tmp_path], check=True)
        assert list(tmp_path.rglob("claims.csv"))
        with scratch.held():
            assert running.exists() and not list(tmp_path.rglob("claims.csv"))
    assert os.listdir(tmp_path) == [".cedent-mine"]


@posix
def test_a_pandoc_on_the_path_is_never_run(tmp_path, monkeypatch):
    (tmp_path / "pandoc").write_text(f"#!/bin/sh\n: > {tmp_path}/ran\necho pandoc 99.0")
    (tmp_path / "pandoc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert formulas._pandoc(["$x^2$"], "html")[0].startswith("<math") and not (tmp_path / "ran").exists()


def test_a_safe_path_and_thousands_of_outputs(tmp_path, monkeypatch):
    files = tiny(tmp_path, "import mine\nfor i in range(2500): mine.own.headline(str(i), i, 'x')")
    own = "from cedent import inputs, report\nown = report.Report(inputs.Parameters(study='tiny'))"
    (tmp_path / "notebooks/mine.py").write_text(own)
    monkeypatch.setenv("PYTHONSAFEPATH", "1")
    cedent("run", *files, "--format", "json", cwd=tmp_path, fresh=True)
    assert len(results(tmp_path / "reports/a")["tables"]["headlines"]) == 2500


def test_a_free_sheet_name_is_always_found():
    names = ["a", *(f"a {i}" for i in range(2, 9)), "A"]
    titles = [
        title.lower() for title, *_ in _sheets({name: {"columns": ["x"]} for name in names}, {"about", "history"})
    ]
    assert len(set(titles)) == len(names)
