"""Text to a sheet of cells."""

import csv
import io
import re
from collections import Counter

import numpy as np
import pandas as pd

from cedent import limits
from cedent.errors import FileError
from cedent.reading.cells import Array, Column, Request, Sheet
from cedent.vocabulary import plain

_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}
csv.field_size_limit(2**31 - 1)  # a long note is no fault


def text_sheet(text: str, encoding: str, request: Request, expected: list[str]) -> Sheet:
    if max(text.count("\n"), text.count("\r")) > limits.ROWS + 100:
        raise FileError(
            f"{request.label}: has over {limits.ROWS:,} rows, the limit. Raise the threshold or split the file."
        )
    given = request.separator
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):
        text, given = text[declared.end() :], given or declared[1]
    separator = "\t" if given == "tab" else given or _separator(text, expected)
    rows = _rows(text, separator, request) if '"' in text else None
    if rows is None:
        text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
        widths = _widths(text, separator)
    else:
        widths = np.fromiter(map(len, rows), int, len(rows))
    width = int(widths.max(initial=0))
    if width > limits.COLUMNS:
        raise FileError(f"{request.label}: has over {limits.COLUMNS:,} columns, the limit. Remove unused ones.")
    if rows is None:
        if (widths < width).any():
            lines = zip(text.split("\n"), (width - widths).tolist(), strict=True)
            text = "\n".join([line + separator * missing for line, missing in lines])
        columns = _unquoted_columns(text, separator, width)
    else:
        columns = [Column.of([row[i] if i < len(row) else "" for row in rows]) for i in range(width)]
    between = f", {_SEPARATORS.get(separator, separator)} between columns" if (widths[:50] > 1).any() else ""
    return Sheet(columns, widths, f"{encoding} text{between}", separator=separator, quoted=rows is not None)


def _unquoted_columns(text: str, separator: str, width: int) -> list[Column]:
    """Of lines that all have so many cells. pandas is quickest, but needs a separator of one byte, and drops a BOM."""
    if len(separator.encode()) > 1 or text.startswith("\ufeff"):
        cells = text.replace("\n", separator).split(separator)
        return [Column.of(cells[i::width]) for i in range(width)]
    frame = pd.read_csv(
        io.BytesIO(f"{text}\n".encode(errors="surrogatepass")),
        sep=separator,
        names=range(width),
        dtype=object,
        na_filter=False,
        quoting=csv.QUOTE_NONE,
        skip_blank_lines=False,
        encoding_errors="surrogatepass",
    )
    return [Column(*pd.factorize(frame.pop(i).to_numpy())) for i in range(width)]


def _widths(text: str, separator: str) -> Array:
    """The number of cells in each line of a text that has no quotes."""
    # No UTF-8 holds the byte 255, so it can stand for a separator of any length.
    data = np.frombuffer(text.encode(errors="surrogatepass").replace(separator.encode(), b"\xff"), np.uint8)
    separators, line_ends = np.flatnonzero(data == 255), np.flatnonzero(data == ord("\n"))
    return 1 + np.diff(np.searchsorted(separators, line_ends), prepend=0, append=len(separators))


def _rows(text: str, separator: str, request: Request) -> list[tuple[str, ...]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    # Tuples of text escape the garbage collector, which would otherwise make long files slow.
    rows = list(map(tuple, reader))
    if reader.line_num > len(rows) and request.strict and (number := _swallowing_row(text, separator, rows)):
        raise FileError(
            f"{request.label}: row {number} opens a quote that swallows the rows below. Remove or close it; "
            "if it is a ditto mark, write the value out."
        )
    return rows


def _swallowing_row(text: str, separator: str, rows: list[tuple[str, ...]]) -> int | None:
    """The first row whose quoted cell runs on over what looks like another row, and not a note's second line."""
    lines = io.StringIO(text, newline="").readlines()
    breaks = [len(re.findall(r"\r\n|[\r\n]", "\0".join(row))) for row in rows]
    whole_rows = [row for row, count in zip(rows, breaks, strict=True) if not count and any(row)]
    header, *data = whole_rows[:1] + whole_rows[1:][-200:] or [()]
    width = Counter(map(len, data or [header])).most_common(1)[0][0]
    data = [row for row in data if len(row) == width]
    numeric = [i for i in range(width) if sum(bool(re.search(r"\d", row[i])) for row in data) > len(data) / 2]

    def is_row(line: str) -> bool:
        cells = next(csv.reader([_without_lone_quotes(line, separator)], delimiter=separator), [])
        with_digits = [bool(re.search(r"\d", cell)) or not cell.strip() for cell in cells]
        return len(cells) == width and all(with_digits[i] for i in numeric) and bool(re.search(r"\d", line))

    first = 0
    for number, count in enumerate(breaks, 1):
        own = lines[first : first + count + 1]
        first += count + 1
        never_closed = number == len(rows) and "".join(own).count('"') % 2
        if count and (never_closed or sum(map(is_row, own)) >= 2):
            return number
    return None


def _without_lone_quotes(line: str, separator: str) -> str:
    """A line as its writer meant it: without ditto marks, and without any quotes if they do not pair up."""
    cells = ["" if cell.strip() in ('"', '-"-', '- " -') else cell for cell in line.rstrip("\r\n").split(separator)]
    meant = separator.join(cells)
    return meant.replace('"', "") if meant.count('"') % 2 else meant


def _separator(text: str, expected: list[str]) -> str:
    """The one that brings out the expected column names; else the first that most lines hold."""
    names, top = set(map(plain, expected)), text[:100_000].replace('"', "").splitlines()[:100]
    found = {
        mark: max((len(names & set(map(plain, line.split(mark)))) for line in top), default=0) for mark in _SEPARATORS
    }
    best = [mark for mark in found if found[mark] == max(found.values())]
    if len(best) == 1:
        return best[0]
    unquoted = re.sub(r'"[^"]*"', "q", text[:100_000])
    lines = [line for line in unquoted.splitlines()[:300] if line.strip()]
    commas = Counter(line.count(",") for line in lines)
    for separator in ";\t|":
        holding = [separator in (line.strip() if separator == "\t" else line) for line in lines]
        # In a file of commas, a text column may hold semicolons; but then the header has none.
        if sum(holding) > len(lines) / 2 and (holding[0] or len(commas) > 1 or 0 in commas):
            return separator
    return ","
