"""index.html: each report's findings, warnings and links."""

import os
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from urllib.parse import quote

from cedent.errors import InputError
from cedent.figures import count
from cedent.inputs.source import readable
from cedent.report.render import html_page
from cedent.report.results import read_json
from cedent.review.folders import FILES

_LABELS = {"html": "Report", "pdf": "PDF", "xlsx": "Workbook", "json": "JSON"}


def write(out: Path, failures: Sequence[str] = ()) -> Path:
    """List every report in the folder, also those of earlier runs."""
    reports = []
    for folder in sorted(path for path in out.iterdir() if path.is_dir() and not path.name.startswith(".")):
        with suppress(InputError):
            results = read_json(folder)
            links = [
                (_LABELS[name], f"{quote(os.fsencode(folder.name))}/{file}")
                for name, file in FILES.items()
                if (folder / file).is_file()
            ]
            reports.append(
                {key: results.get(key, "") for key in ("title", "date", "findings", "warnings")}
                | {"name": readable(folder.name), "links": links}
            )
    subtitle = f"{date.today()} · {count(len(reports), 'report')}"
    draft = out / f".index.{os.getpid()}.html"
    draft.write_text(
        html_page(
            "index.html.j2", title="Annual review", subtitle=subtitle, reports=reports, failures=map(readable, failures)
        ),
        encoding="utf-8",
    )
    return draft.replace(out / "index.html")
