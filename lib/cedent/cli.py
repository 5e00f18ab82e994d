"""The command line. Each command imports what it needs, so that --help is quick."""

import atexit
import gc
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from cedent import __version__
from cedent.errors import InputError, RunError, suggest
from cedent.review.run import nursery

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False, no_args_is_help=True)

Files = Annotated[list[Path] | None, typer.Argument(metavar="[PARAMS.yml]...", help="By default, params/*.yml.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one parameter; repeatable.")
]
Jobs = Annotated[int | None, typer.Option(min=1, help="Notebooks to run at once; by default one a core.")]
Trust = Annotated[bool, typer.Option("--trust", help="Run the stored notebook even if it is not one of yours.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cedent {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reproducible reports for a non-life insurer's annual review."""


def _parameter_files(named: list[Path] | None) -> list[Path]:
    files = []
    for path in named or [Path("params")]:
        if path.is_dir():
            files += sorted(
                file for file in path.iterdir() if file.suffix.lower() in (".yml", ".yaml") and file.name[0] != "."
            )
        elif named:
            # Windows shells leave a * for the program to expand.
            files += sorted(path.parent.glob(path.name)) if "*" in path.name else [path]
    if not files:
        raise InputError(
            f"{named[0] if named else 'params'}: holds no parameter files. Name one, "
            "or start a workspace with `cedent init DIR`."
        )
    return list(dict.fromkeys(files))


def _assignments(texts: list[str] | None, option: str, several: bool = False) -> dict[str, Any]:
    from cedent.inputs.yaml_file import parse

    values = {}
    for text in texts or []:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals) or (several and not value):
            raise InputError(f"{option} {text}: write it as key.path={'a,b,c' if several else 'value'}.")
        if several or value[:1] in ("[", "{", "'", '"') or value in ("", "null"):
            values[key] = parse(f"[{value}]" if several else value, f"{option} {key}")[0]
        else:
            values[key] = value
    return values


def _finish(failures: list[Exception], total: int) -> None:
    """Bad input alone gives status 2, and any other failure 1."""
    if failures:
        summary = [f"{len(failures)} of {total} failed:"] if total > 1 else []
        kind = InputError if all(isinstance(failure, InputError) for failure in failures) else RunError
        raise kind("\n".join([*summary, *dict.fromkeys(map(str, failures))]))


@app.command()
def run(
    files: Files = None,
    out: Annotated[Path, typer.Option(help="The folder of reports.")] = Path("reports"),
    format: Annotated[str, typer.Option(help="What to write; results.json is always written.")] = "html,pdf,xlsx,json",
    settings: Settings = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B,C", help="Run alternatives side by side; repeatable.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    skip_unchanged: Annotated[
        bool, typer.Option("--skip-unchanged", help="Skip reports whose inputs are the same.")
    ] = False,
) -> None:
    """Run each parameter file into OUT/<name>/, and write the board's paper, OUT/index.html and OUT/index.pdf.

    A company file gives every report that its data allow, each in OUT/<name>_<study>/.
    """
    if not scheduler:
        nursery.warm_up()  # it loads its libraries while this process loads its own
    from cedent.review.board import front_page
    from cedent.review.compare import vary as varying
    from cedent.review.run import batch, cluster, folders

    formats = [name.strip().lower() for name in format.split(",")]
    if unknown := [name for name in formats if name not in folders.FILES]:
        raise InputError(f"--format: '{unknown[0]}' is not a format. {suggest(unknown[0], folders.FILES)}")
    overrides, varied = _assignments(settings, "--set"), _assignments(vary, "--vary", several=True)
    reports: dict[str, batch.Job] = {}
    for path in _parameter_files(files):
        for job in batch.jobs_of(path, out, overrides):
            if (other := reports.setdefault(job.target.name.casefold(), job)) is not job:
                raise InputError(f"{path} and {other.params} would both write {job.target}. Rename one.")
    groups = [varying.alternatives(job, varied) if varied else [job] for job in reports.values()]
    work = [job for group in groups for job in group]
    with ExitStack() as stack:
        build, workers = stack.enter_context(cluster.connect(scheduler)) if scheduler else (folders.build, None)
        try:
            batch.run(work, formats, jobs or workers, skip_unchanged, build)
        except KeyboardInterrupt:
            if any(job.outcome == "done" for job in work):
                front_page.write(out)
            raise
    for job, group in zip(reports.values(), groups, strict=True) if varied else []:
        varying.write_page(job, group, varied, formats)
    if old := sorted({job.old_notebook.name for job in work if job.old_notebook}):
        print(f"Out of date, and never edited: {', '.join(old)}. In the workspace, run: cedent init --update")
    failures = [job.outcome for job in work if isinstance(job.outcome, Exception)]
    if len(failures) < len(work):
        page, stale = front_page.write(out, [str(failure) for failure in failures])
        print(f"Open {page}")
        if stale:
            raise RunError("\n".join([*map(str, failures), *(f"{out}: {text}" for text in stale)]))
    _finish(failures, len(work))


@app.command()
def check(files: Files = None, settings: Settings = None) -> None:
    """Read the parameters and the data as a run would, and show the company as it was read."""
    from cedent.inputs import params
    from cedent.inputs.check import read_everything
    from cedent.review.record.workspace import notebooks_for

    paths, overrides = _parameter_files(files), _assignments(settings, "--set")
    failures: list[Exception] = []
    for path in paths:
        try:
            raw = params.read(path, overrides)
            notebooks = [
                notebooks_for(params.read(path, own))[0] for own in params.reports_of(raw).values() or [overrides]
            ]
            if not raw.is_ours:
                print(f"{path}: is valid YAML; {notebooks[0].name} checks its keys when it runs")
                continue
            company = read_everything(params.checked(raw))
        except InputError as error:
            failures.append(error)
            continue
        print(f"{path}: ok")
        for note in raw.source.notes:
            print(
                f"  {note.file}: {note.rows_used:,} rows used, {sum(note.left_out.values()):,} left out "
                f"({note.read_as})"
            )
            if note.found:
                print(f"    {note.found}")
            if note.bridge:
                agrees = "; agrees with the accounts" if note.accounts is not None else ""
                print(f"    {'; '.join(f'{money:,.2f} {why}' for why, money in note.bridge.items())}{agrees}")
        for text in [*company, *[""] * bool(company)]:
            print(f"  {text}".rstrip())
        for warning in raw.source.warnings:
            print(f"  Warning: {warning}")
    _finish(failures, len(paths))


def _draft(files: list[Path], folder: Path) -> None:
    from cedent.inputs.drafting.draft import PASSED_OVER, draft

    if (target := folder / "company.yml").exists():
        raise InputError(f"{target}: is there already, and is kept. Move it, or name another folder.")
    text = draft(files, folder)
    folder.mkdir(parents=True, exist_ok=True)
    target.write_text(text, encoding="utf-8")
    for why in text.split(PASSED_OVER)[1:]:
        print(why.strip())
    print(f"Wrote {target}. Confirm the lines marked GUESS, fill in those marked TO GIVE, and run: cedent run {target}")


@app.command()
def init(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="DIR", help="With --update or --from, by default here.")
    ] = None,
    update: Annotated[bool, typer.Option("--update", help="Also renew the notebooks that were never edited.")] = False,
    files: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILES...", help="Only draft DIR/company.yml, from these data files' headers."),
    ] = None,
) -> None:
    """Start a workspace with notebooks, parameters and data. Files already there are kept."""
    from cedent.review.record import workspace

    # An option takes one value, so the further files arrive among the arguments.
    more = [path for path in paths or [] if files and not path.is_dir() and (path.suffix or path.exists())]
    folders = [path for path in paths or [] if path not in more]
    folder = folders[0] if folders else None
    if len(folders) > 1 or (files and update):
        raise InputError("init: name one folder, and at most one of --from and --update.")
    if files:
        return _draft([*files, *more], folder or Path())
    if folder is None and not (update and Path("notebooks").is_dir()):
        raise InputError("init: name the workspace's folder, as in `cedent init review`.")
    folder = folder or Path()
    if update and (folder / "notebooks").is_dir():
        renewed, edited = workspace.update(folder)
        for path in renewed:
            print(
                f"{'Updated' if (folder / path).exists() else 'Retired'} {path}; the old one is in "
                f"{folder / 'replaced'}."
            )
        for path in edited:
            print(f"Kept {path}, which has been edited. To see today's, run `cedent init` into a new folder.")
        if not renewed:
            print("No unedited notebook is out of date.")
        return
    written, kept = workspace.init(folder)
    print(
        f"Wrote {len(written)} files"
        + (f" and kept {len(kept)} that were already there" if kept else "")
        + f". In {folder}, run: cedent run"
    )


@app.command()
def compare(
    old: Path,
    new: Path,
    out: Annotated[Path | None, typer.Option(help="The comparison's folder; by default NEW-comparison.")] = None,
    trust: Trust = False,
    jobs: Jobs = None,
) -> None:
    """Say what moved between two reports, or two years' folders of reports, and why."""
    nursery.warm_up()
    from cedent.review.compare.attribution import compare as compare_folders

    target = (out or new.resolve().with_name(f"{new.resolve().name}-comparison")).resolve()
    compare_folders(old, new, target, trust, jobs)
    print(f"Open {(out or target) / 'report.html'}")


def _verifies(folder: Path, trust: bool) -> bool:
    from cedent.figures import count
    from cedent.review.compare.verify import verify as verify_folder

    verdict = verify_folder(folder, trust)
    for line in (
        *(f"Version differs: {text}" for text in verdict.versions),
        *verdict.differences,
        *verdict.corrections,
    ):
        print(line)
    if verdict.rounded:
        print(f"Another processor seems to have made it: rounding moves {count(verdict.rounded, 'figure')} slightly.")
    if not verdict.outputs_checked:
        print("Edits to the HTML, PDF and workbook could not be checked: this report is from before hashes were kept.")
    if verdict.differences:
        print(f"{folder}: {count(len(verdict.differences), 'difference')}.")
    else:
        print(f"{folder}: all {verdict.figures:,} figures come out again.")
    return not verdict.differences


@app.command()
def verify(folder: Annotated[Path, typer.Argument(metavar="REPORT_DIR")], trust: Trust = False) -> None:
    """Recompute a report from its own record, or each of a review's, and name each figure and file that differs."""
    nursery.warm_up()
    from cedent.review.board.front_page import studies_below

    verified = [_verifies(report, trust) for report in studies_below(folder) or [folder]]
    if not all(verified):
        raise typer.Exit(1)


def _interrupt(*_: object) -> None:
    raise KeyboardInterrupt


def main() -> None:
    """Exit with 0 when done, 2 for bad input or usage, and 1 for anything else."""
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # nor need the exit look for any
    # JupyterLab brings this checker of web addresses. It takes seconds to load, and jsonschema does without it.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), _interrupt)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        app(prog_name="cedent")
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        print(
            f"{error.filename or 'cedent'}: {error.strerror or error}. Check the disk and its rights.", file=sys.stderr
        )
        sys.exit(1)
    except SystemExit as stop:
        if stop.code == 130:
            print("Interrupted. Reports that were not finished are as they were before.", file=sys.stderr)
            sys.exit(1)
        raise
