"""What a notebook calls. Each call shows its piece at once, and leaves it in the output for the other formats."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import asdict
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cedent import figures
from cedent.charts.drawing import to_narrow_svg, to_svg
from cedent.compat.by_line import names_in, of_line
from cedent.errors import InputError
from cedent.inputs import images
from cedent.inputs.schema import Parameters
from cedent.inputs.source import Source
from cedent.notices import Notice, Reader
from cedent.report import data_files, published, views
from cedent.report.blocks import COLLECTOR, FORMATS_VARIABLE, MIME, REWORDED, Block, for_jupyter

MOST_LINES = 10  # that are shown in full; the others' tables are only stored
_OURS = (
    "about",
    "as_chapter",
    "begin",
    "by_line",
    "each",
    "figures",
    "publish",
    "sheet",
    "weigh",
)  # not for a notebook to call
_CHAPTER: ContextVar["Report | None"] = ContextVar("chapter", default=None)  # what a line's notebook writes to


class Report:
    """A report in the making, on the parameters `p`. Its `title` stands unless they have one. All text is plain text.

    >>> from cedent import inputs
    >>> report = Report(inputs.Parameters(study="mine", unit="EUR"), "My study")
    >>> report.finding(f"Growth costs {report.amount(1_234_567)}.", "That is before tax.")
    >>> report.reword("Growth costs", "Next year's growth takes")
    >>> report.table("growth", [{"year": 2025, "growth": 0.1}], "The plan.", formats={"growth": "percent"})
    >>> report.warning("The plan is a draft.", at_stake=50_000)
    >>> [block["kind"] for block in report.blocks]
    ['meta', 'finding', 'reword', 'table', 'warning']
    """

    def __init__(self, p: Parameters, title: str = "") -> None:
        if chapter := _CHAPTER.get():
            self.__dict__ = chapter.__dict__
            self._rests_on = p
            return
        self.blocks: list[Block] = []
        self._tables: dict[str, pd.DataFrame] = {}
        self._said: set[tuple] = set()
        self._passed_on: dict[str, str] = {}  # each warning from the data, and the cell that first showed it
        self.subject, self._least = "", 0.0  # the line that it is about, if it is a part of the report
        self._sizes: Mapping[str, float] = {}
        self._parts: dict[str, dict[str, pd.DataFrame]] | None = None  # of a line: the tables, by name and line
        self._is_quiet = self._is_chapter = self._is_shared = self.is_muted = False
        ipython = sys.modules.get("IPython")
        self._collector = COLLECTOR.get()
        self._shell = ipython.get_ipython() if ipython and not self._collector else None
        # Held from the start, so that %%capture cannot swallow a warning.
        self._publisher = self._shell.display_pub if self._shell else None
        self._title = title
        self.chapters: dict[str, dict[str, Any]] = {}  # by line, with their variables
        self.begin(p)

    def begin(self, p: Parameters) -> None:
        """Make it a report on these parameters."""
        self.unit, self._rests_on, self._source = p.unit, p, getattr(p, "_source", None)
        params = self.parameters = p.model_dump(mode="json", exclude_none=True)
        is_one_of_several = p.title and self._title and self._source and "study" in self._source.overrides
        title = f"{p.title}: {self._title}" if is_one_of_several else p.title or self._title or p.study
        given = p.model_dump(mode="json", exclude_none=True, exclude_defaults=True)
        self._add(kind="meta", study=p.study, title=title, unit=p.unit, params=params, given=given, logo=images.logo(p))

    def rests_on(self, review: Any) -> None:
        """Refuse a `review` that was changed after the report began: some of its figures would be the old ones."""
        if review.parameters is not self._rests_on and review.parameters.model_dump() != self._rests_on.model_dump():
            raise InputError(
                "the review was changed after its report began. Move the change above the cell that sets `report`, and "
                "run the cells from there on."
            )

    @property
    def source(self) -> Source:
        """Where its parameters came from."""
        assert self._source
        return self._source

    def amount(self, value: float, exact: bool = False) -> str:
        """An amount with its unit, for a sentence: to three digits unless `exact`."""
        return figures.amount(value, self.unit, exact)

    def text(self, *sentences: str) -> None:
        """A paragraph. Empty sentences are skipped."""
        if text := " ".join(filter(None, sentences)):
            self._add(kind="text", text=text)

    def heading(self, text: str) -> None:
        """A step's heading that comes from the data, such as a segment's name."""
        self._add(kind="heading", level=3, text=text)

    def about(self, subject: str, least: float = 0.0) -> "Report":
        """The same report, with the subject's name before each warning. Less than `least` at stake counts as none."""
        own = copy(self)
        own.subject, own._least = subject, least
        return own

    def weigh(self, sizes: Mapping[str, float]) -> None:
        """Rank the lines, so that the largest are the ones shown, and trifles in the others stay off page 1."""
        self._sizes = sizes

    def _shown(self, names: Sequence[str]) -> set[str]:
        return set(sorted(names, key=lambda name: -self._sizes.get(name, 0))[:MOST_LINES])

    def each(self, say: Callable[..., None], *arguments: Any) -> None:
        """Call `say(report, *arguments)` for each line, where an argument is `ByLine`; else just call it.

        What it says is put under the line's name, and its tables are stacked as `segment_<name>`.
        """
        if (names := names_in(arguments)) is None:
            return say(self, *arguments)
        for name, own in self.by_line(names):
            say(own, *of_line(arguments, name))

    def by_line(self, names: Sequence[str], are_chapters: bool = False) -> Iterator[tuple[str, "Report"]]:
        """A part of the report for each line. Afterwards their tables are stacked, as `segment_<name>`.

        A chapter's table that has a column `line` keeps its name.
        """
        parts, shown = dict[str, dict[str, pd.DataFrame]](), self._shown(names)
        self._pass_on_warnings()
        for name in names:
            own = self.about(name, 0.005 * sum(self._sizes.values()))
            own._parts, own._is_quiet, own._is_chapter = parts, name not in shown, are_chapters
            yield name, own
        for table, frames in parts.items():
            filled = {name: frame for name, frame in frames.items() if len(frame)} or frames
            if are_chapters and all("line" in frame for frame in filled.values()):
                self.data(table, pd.concat(filled.values(), ignore_index=True))
            else:
                self.data(f"segment_{table}", pd.concat(filled, names=["segment", None]).reset_index("segment"))

    @contextmanager
    def as_chapter(self) -> Iterator[dict[str, float]]:
        """Meanwhile, a notebook that starts a `Report` writes this part. Gives the headlines that it states."""
        self._headlines = dict[str, float]()
        token = _CHAPTER.set(self)
        try:
            yield self._headlines
        finally:
            _CHAPTER.reset(token)

    def figures(self, draw: Callable[..., Figure], *arguments: Any, caption: str, where: Any = True) -> None:
        """Show the chart `draw(*arguments)`, as `each` does, for the lines `where` it has something to show."""

        def show(report: Report, is_wanted: bool, *own: Any) -> None:
            if is_wanted:
                report.draw(draw, *own, caption=caption)

        self.each(show, where, *arguments)

    def notices(self, found: Sequence[Notice]) -> None:
        """Warnings that a step gave as data, and that other reports may have too."""
        for notice in found:
            self._add(**self._warning(notice), shared="data")

    def finding(self, lead: str, *sentences: str, topic: str = "") -> None:
        """A finding for page 1: a statement in bold, and the sentences behind it. A `topic` makes it an `answer`
        too."""
        self._add(kind="finding", lead=lead, text=" ".join(filter(None, sentences)), topic=topic)

    def answer(self, topic: str, lead: str, *sentences: str) -> None:
        """For the board's paper only: a `lead` in bold and its `sentences`, under a `topic` such as decide."""
        self._add(kind="answer", lead=lead, text=" ".join(filter(None, sentences)), topic=topic)

    def reword(self, old: str, new: str) -> None:
        """Put `new` for the words `old` in the findings so far, on page 1 and in the board's paper.

        Leave the figures out of `old`, so that it still holds next year. If it is not found, that is a warning.
        """
        said = (block for block in self.blocks if block["kind"] in REWORDED)
        if old and any(old in block["lead"] or old in block["text"] for block in said):
            self._add(kind="reword", old=old, new=new)
        else:
            self.warning(f"No finding has the words '{old}', so nothing was reworded.", reader="actuary")

    def key_figures(self, figures: Mapping[str, str]) -> None:
        """Three or four figures to stand large on page 1, as text under their labels."""
        self._add(kind="key_figures", figures=[[str(label), str(text)] for label, text in figures.items()])

    def certainty(self, lead: str, *sentences: str, topic: str = "") -> None:
        """A finding on how sure we are, which follows the others."""
        self._add(kind="finding", lead=lead, text=" ".join(filter(None, sentences)), role="certainty", topic=topic)

    def warning(self, text: str, at_stake: float | None = None, mend: str = "", reader: Reader = "board") -> None:
        """A warning, wherever it is raised. Page 1 has the three with the most money `at_stake`, and none with 0.

        The `mend` is shown under Checks only, as is a whole warning whose `reader` is "actuary".
        """
        self._add(**self._warning(Notice(text, mend, at_stake, reader)))

    def _warning(self, notice: Notice) -> Block:
        notice = notice if f" of {self.subject}" in notice.fact else notice.about(self.subject)
        stake = None if notice.at_stake is None else min(abs(float(notice.at_stake)), sys.float_info.max)
        stake = 0.0 if stake is not None and stake < self._least else stake
        return {"kind": "warning", "text": notice.text, **asdict(notice), "at_stake": views.plain_value(stake)}

    def headline(self, name: str, value: float, label: str, kind: str = "amount") -> None:
        """A figure that `compare` and `--vary` follow. `kind` is amount, percent or number."""
        self._add(kind="headline", name=name, label=label, format=kind, value=views.plain_value(float(value)))

    def table(
        self,
        name: str,
        frame: Any,
        caption: str | None = None,
        show: Sequence[str] | pd.DataFrame | None = None,
        formats: Mapping[str, str] | None = None,
        lead: bool = False,
    ) -> None:
        """Store a table in results.json and the workbook, and show it: whole, some columns, or another frame.

        `formats` gives columns a kind, such as amount, percent or text. `lead` puts it on page 1.
        """
        frame = views.tidy(frame)
        if isinstance(show, pd.DataFrame):
            shown = views.tidy(show)
        else:
            shown = frame if show is None else frame[list(show)]
        view = views.view(shown, self.unit, formats) if len(shown) and self._is_seen else None
        self._add(
            kind="table", caption=caption or f"{views.word(name)}.", view=view, lead=lead, **self._stored(name, frame)
        )

    def data(self, name: str, frame: Any) -> None:
        """Store a table in results.json and the workbook only."""
        self._add(kind="table", caption="", view=None, lead=False, **self._stored(name, views.tidy(frame)))

    def show(self, frame: Any, caption: str, formats: Mapping[str, str] | None = None) -> None:
        """Show a table without storing it, such as a second view of a stored one."""
        if len(frame) and self._is_seen:
            self._add(kind="table", caption=caption, view=views.view(views.tidy(frame), self.unit, formats), lead=False)

    def sheet(self, title: str, caption: str, parts: Iterable[tuple[str, pd.DataFrame, pd.DataFrame | None]]) -> None:
        """A sheet of the workbook alone, with tables under each other: each one's heading, its frame, and any marks."""
        if self._collector or "xlsx" not in os.environ.get(FORMATS_VARIABLE, ""):
            return
        tables = []
        for heading, frame, marks in parts:
            rows = [list(map(views.plain_value, row)) for row in frame.reset_index().to_numpy(object).tolist()]
            columns, marked = [frame.index.name, *frame.columns], None if marks is None else marks.to_numpy().tolist()
            tables.append({"heading": heading, "columns": list(map(str, columns)), "rows": rows, "marks": marked})
        self._add(kind="sheet", title=title, caption=caption, tables=tables)

    def figure(
        self, figure: Figure, caption: str, alt: str | None = None, lead: bool = False, board: bool = False
    ) -> None:
        """Show a matplotlib `figure` above its `caption`. `lead` puts it on page 1, and `board` in the board's paper.

        Its `alt` text is the caption and the axes' labels unless given.
        """
        figure = getattr(figure, "figure", figure)
        labels = dict.fromkeys(
            " ".join(label.split()) for axes in figure.axes for label in (axes.get_ylabel(), axes.get_xlabel()) if label
        )
        alt = alt or f"{caption} Axes: {'; '.join(labels)}."
        if formats := {"html", "pdf"} if board else self._formats(lead):
            svg = to_svg(figure)
            narrow = to_narrow_svg(figure) if "html" in formats else None
            self._add(kind="figure", svg=svg, narrow=narrow, caption=caption, alt=alt, lead=lead, board=board)
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)

    def draw(self, chart: Callable[..., Figure], *arguments: Any, caption: str, lead: bool = False) -> None:
        """Show the `figure` `chart(*arguments)`, which is drawn only if it will be seen."""
        if self._formats(lead):
            self.figure(chart(*arguments), caption, lead=lead)

    @property
    def _is_seen(self) -> bool:
        """Whether a table is, or is only stored."""
        return not self._is_quiet and bool(self._collector or self._formats(lead=False))

    def _formats(self, lead: bool) -> set[str]:
        """Those in which a chart will be seen."""
        if self._is_quiet or self.is_muted:
            return set()
        if self._collector:
            return {"pdf"} if lead and self._collector.draws_lead else set()
        return {"html", "pdf"} & set(os.environ.get(FORMATS_VARIABLE, "pdf").split(","))

    def files(self) -> None:
        """Show how each file was read, and how many of its rows were used and left out."""
        if not self.subject:
            self._is_shared = True
            data_files.show(self, self._source.notes if self._source else [])
            self._is_shared = False

    def published(self, printed: pd.DataFrame | None) -> None:
        """Set published figures beside the tables stored so far; nothing happens for None."""
        if printed is not None:
            compared = published.compare(printed, self._tables)
            self.text(published.verdict(compared))
            self.table(
                "published",
                compared,
                "The published figures by group, and why ours differ.",
                published.summary(compared),
                published.FORMATS,
            )
            self.show(published.examples(compared), "Selected figures side by side.", published.FORMATS)

    def _stored(self, name: str, frame: pd.DataFrame) -> dict[str, Any]:
        if self._parts is not None:
            if not self.is_muted:
                self._parts.setdefault(name, {})[self.subject] = frame
            return {}
        self._tables[name] = frame
        columns = [[views.plain_value(value) for value in frame.iloc[:, i].tolist()] for i in range(frame.shape[1])]
        return {
            "name": name,
            "columns": views.distinct_names(frame.columns),
            "rows": list(map(list, zip(*columns, strict=True))),
        }

    def _add(self, **block: Any) -> None:
        self._pass_on_warnings()
        kind = block["kind"]
        if self._parts is not None and kind in ("text", "table", "figure"):
            if self._is_quiet or not block.get("view", True):
                return
            words = "text" if kind == "text" else "caption"
            block |= {"lead": False} if self._is_chapter else {words: f"{self.subject}: {block[words]}"}
        elif self._is_chapter and kind == "headline":
            self._headlines[block["name"]] = block["value"]
            return
        elif self._is_chapter and kind == "finding":
            block |= {"lead": f"{self.subject}: {block['lead']}", "role": "line"}
        if not self.is_muted:
            self.publish(block | {"shared": "data"} if self._is_shared else block)

    def publish(self, block: Block) -> None:
        if self._shell and block["kind"] in ("warning", "finding"):
            # Once in each run of a cell, so that a rerun shows it again.
            if (key := (self._shell.execution_count, block.get("lead"), block["text"])) in self._said:
                return
            self._said.add(key)
        self.blocks.append(block)
        if self._collector:
            self._collector.blocks.append(block)
        elif self._publisher:
            self._publisher.publish({MIME: block, "text/html": for_jupyter(block)})

    @property
    def _cell(self) -> str:
        """The code of the cell that is running."""
        request = getattr(self._shell, "parent_header", None) or {}
        return request.get("content", {}).get("code", "")

    def _pass_on_warnings(self) -> None:
        """Reading a file may have raised warnings since the last call. Each stays with the cell that first showed
        it."""
        if not (self._source and self.blocks) or self.subject:
            return
        for notice in list(self._source.notices):
            if (text := notice.text) not in self._passed_on or (self._cell and self._passed_on[text] == self._cell):
                self._passed_on[text] = self._cell
                self.publish(self._warning(notice) | {"shared": "data"})

    def __dir__(self) -> list[str]:
        return [name for name in vars(Report) if not name.startswith("_") and name not in _OURS]

    def __repr__(self) -> str:
        return f"<Report. {self.blocks[0]['title']}>"
