"""Numbers as people type them, and the keys that every study has."""

import codecs
import re
from calendar import monthrange
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    ValidationInfo,
    model_validator,
)

from cedent import limits
from cedent.inputs.source import Source
from cedent.vocabulary import CHECKS

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(([\s'’]\d{3})+|(,\d{3}){2,})(\.\d+)?")


def as_date(value: Any) -> Any:
    """A day as 2024-09-30; a month or a year alone is its last day."""
    if isinstance(value, date):
        return value
    parts = re.fullmatch(r"(\d{4})(?:[-/.]?(\d\d?)(?:[-/.]?(\d\d?))?)?", str(value).strip())
    try:
        if not parts:
            raise ValueError
        year, month = int(parts[1]), int(parts[2] or 12)
        return date(year, month, int(parts[3] or monthrange(year, month)[1]))
    except ValueError:
        raise ValueError(f"'{value}' is not a date. Write it as 2024-09-30.") from None


Day = Annotated[date, BeforeValidator(as_date)]


def typed_number(value: Any) -> Any:
    """Read 1e6, 1_000_000, 1 000 000 and 0.5%."""
    if isinstance(value, bool):
        raise ValueError(f"{value} is not a number.")
    if not isinstance(value, str):
        return value
    text = value.strip().replace("−", "-").replace("_", "")
    percent, text = text.endswith("%"), text.removesuffix("%").strip()
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[\s'’,]", "", text)
    if "," in text or re.fullmatch(r"0\d+(\.\d*)?", text):
        raise ValueError(
            f"'{value}' is not a whole value: a comma separates the items of a list. "
            "Write decimals with a point (0.01) and thousands with spaces or nothing (1 000 000)."
        )
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"'{value}' is not a number. Write it as 1500000, 1.5e6, 1 500 000 or 0.5%.")
    return float(Decimal(text) / 100 if percent else text)


def _between(low: float, high: float, ends: bool = False) -> AfterValidator:
    def check(value: float) -> float:
        if not (low <= value <= high if ends else low < value < high):
            hint = f" For {value:g} per cent write {value:g}% or {value / 100:g}." if low < value / 100 < high else ""
            raise ValueError(f"{value:g} must lie between {low:g} and {high:g}.{hint}")
        return value

    return AfterValidator(check)


def distinct(names: Iterable[Any], what: str) -> None:
    """Refuse a name or value that stands twice."""
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"the {what} '{twice[0]}' stands twice. Remove or rename one.")


def _no_repeats(items: list) -> list:
    distinct((getattr(item, "name", str(item)) for item in items), "entry")
    return items


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _codec(name: str) -> str:
    try:
        "".encode(codecs.lookup(name).name)
    except LookupError:
        raise ValueError(f"'{name}' is not an encoding. Try utf-8, cp1252 or cp1250.") from None
    return name


def _cell_range(text: str) -> str:
    cells = re.sub(r"[$\s]", "", text.upper())
    if not (corners := re.fullmatch(r"([A-Z]{1,3})([1-9]\d{0,7})?:([A-Z]{1,3})([1-9]\d{0,7})?", cells)):
        raise ValueError(f"'{text}' is not a range of cells. Write it as A1:K11, and name any sheet with `sheet`.")
    left, top, right, bottom = corners.groups()
    if (len(left), left) > (len(right), right) or (top and bottom and int(top) > int(bottom)):
        raise ValueError(f"'{text}' runs backwards. Give the top left cell first.")
    return cells


def _one_or_several(value: Any) -> Any:
    names = [_as_text(name) for name in as_list(value)]
    if not names or not all(isinstance(name, str) and 0 < len(name) <= 500 for name in names):
        raise ValueError("should be a name, or a list of names.")
    distinct(names, "name")
    return names if len(names) > 1 else names[0]


OneOrSeveral = Annotated[str | list[str], BeforeValidator(_one_or_several)]
Prose = Annotated[str, Field(max_length=5000)]
Check: Any = Literal[CHECKS]
T = TypeVar("T")
Text = Annotated[str, BeforeValidator(_as_text), Field(max_length=500)]
Name = Annotated[Text, Field(min_length=1)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(typed_number)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(typed_number)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(typed_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(typed_number)]
Draws = Annotated[int, Field(ge=100, le=limits.DRAWS), BeforeValidator(typed_number)]
Level = Annotated[Number, _between(0, 1), _between(1e-7, 1 - 1e-7, ends=True)]
RuinProbability = Annotated[Number, _between(0, 0.5), _between(1e-7, 0.5, ends=True)]
Share = Annotated[Number, _between(0, 1, ends=True)]
Rate = Annotated[Number, _between(-1, 1)]
Loading = Annotated[Number, _between(0, 5, ends=True)]
Several = Annotated[list[T], Field(max_length=limits.LINES), BeforeValidator(as_list), AfterValidator(_no_repeats)]
Some = Annotated[
    list[T], Field(min_length=1, max_length=limits.LIST_LENGTH), BeforeValidator(as_list), AfterValidator(_no_repeats)
]


class Block(BaseModel):
    """A group of keys. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True, defer_build=True)

    def idle(self) -> dict[str, Any]:
        """For each key that can be without effect: why it is so here, or something false."""
        return {}

    def is_set(self, key: str) -> bool:
        """Whether a key differs from its default, whether or not it is written out."""
        value, default = getattr(self, key), type(self).model_fields[key].default
        return value.model_dump() != default.model_dump() if isinstance(default, Block) else value != default

    def is_own(self, key: str, pinned: Any) -> bool:
        """Whether a key is set, and not merely to the defaults that a stored report has `pinned`."""
        default = type(self).model_fields[key].default
        if pinned and isinstance(default, Block):
            then = type(default).model_validate({}, context=pinned)
            return self.is_set(key) and getattr(self, key).model_dump() != then.model_dump()
        return self.is_set(key) and getattr(self, key) != self._pinned_in(pinned or {}).get(key, default)

    @classmethod
    def _pinned_in(cls, pinned: dict[str, dict[str, Any]]) -> dict[str, Any]:
        return {key: value for base in cls.__mro__[::-1] for key, value in pinned.get(base.__name__, {}).items()}

    def idle_keys(self, prefix: str = "", pinned: Any = None) -> Iterator[tuple[str, str]]:
        """The keys, here and in the blocks below, that are set and have no effect, and why."""
        yield from ((prefix + key, why) for key, why in self.idle().items() if why and self.is_own(key, pinned))
        for key, value in self:
            entries = dict(enumerate(value)) if isinstance(value, list) else value
            for i, block in entries.items() if isinstance(entries, dict) else [(None, value)]:
                if isinstance(block, Block):
                    entry = "" if i is None else f"{getattr(block, 'name', None) or i}."
                    yield from block.idle_keys(f"{prefix}{key}.{entry}", pinned)

    @classmethod
    def model_json_schema(cls, *args: Any, **kwargs: Any) -> dict[str, Any]:
        """Older pydantic cannot write a default that is a block until that block's deferred build has run."""
        for block in Block.__subclasses__():
            block.model_rebuild()
        return super().model_json_schema(*args, **kwargs)

    @model_validator(mode="before")
    @classmethod
    def _with_pinned_defaults(cls, values: Any, info: ValidationInfo) -> Any:
        """A stored report is read with the defaults of its time, which come as the context."""
        if not (info.context and isinstance(values, dict)):
            return values
        pinned = cls._pinned_in(info.context)
        missing: dict[str, Any] = {}
        for key, field in cls.model_fields.items():
            if key in pinned and pinned[key] != field.default:
                missing[key] = pinned[key]
            elif isinstance(field.default, Block):
                missing[key] = {}
        return missing | values


class Reading(Block):
    sheet: Annotated[Text | list[Text], BeforeValidator(_one_or_several)] | None = None
    """The sheet of a workbook, or a list of sheets to stack; needed when several could hold the data."""
    decimal: Literal[".", ",", "point", "comma"] | None = None
    """The decimal mark; needed when the file can be read both ways."""
    separator: Literal[",", ";", "|", "tab"] | None = None
    """What separates the columns of a text file; detected if left out."""
    encoding: Annotated[str, AfterValidator(_codec)] | None = None
    """The code page of a text file, such as cp1250; detected if left out."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read 01/02/2024; needed when it changes the result."""
    range: Annotated[str, AfterValidator(_cell_range)] | None = None
    """The block of cells to read, header included, such as A1:K11. A3:K runs to the last row."""
    scale: Positive | None = None
    """What one of the file's amounts is in the `unit`, such as 1000 for a file in thousands."""
    where: dict[Name, Annotated[list[Text], Field(min_length=1), BeforeValidator(as_list)]] | None = None
    """Only the rows that have this value, or one of these, in each column named."""


class DataFile(Reading):
    """A data file and how to read it. The path alone will do."""

    file: Annotated[Name | list[Name], BeforeValidator(_one_or_several)]
    """The path, relative to the parameter file. The rows of a list, or of a pattern such as paid_*.csv, are stacked."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | list) else value


class Sign(Block):
    """A column that marks the rows to subtract."""

    column: Name
    """Its name."""
    negative: Annotated[list[Text], Field(min_length=1), BeforeValidator(as_list)]
    """The value, or values, of a credit or recovery."""


class AmountsFile(DataFile):
    sign: Sign | None = None
    """Gives each row its sign from a column."""
    reverse_signs: bool = False
    """For a file that books payments as negative."""
    total: Number | None = None
    """What the accounts show for the selected rows; if cumulative, for the latest amounts. It must agree to 0.1%."""
    accept: Annotated[list[Check], BeforeValidator(as_list)] = []
    """Checks on the data that are not to stop the run, since the data are right as they are."""


class IndexFile(DataFile):
    """A price index, one row a year."""

    column: Text | None = None
    """The column of index values; needed when there are several."""
    year: Text | None = None
    """The column of years; by default `year`, or else the first."""


class Parameters(Block):
    """The keys that every study has."""

    study: Name
    """Which report to run."""
    title: Text | None = None
    """The report's title."""
    organisation: Text | None = None
    """Shown on page 1."""
    author: Text | None = None
    """Shown on page 1."""
    opinion: Prose | dict[Literal["provisions", "underwriting", "reinsurance", "data"], Prose] | None = None
    """The actuary's opinion, for the board's paper: plain text, with a blank line between paragraphs. Or a text for
    any of `provisions`, `underwriting`, `reinsurance` and `data`."""
    as_of: Text | None = None
    """The date that the report speaks of, shown on page 1 as you write it. It changes no figure."""
    logo: Text | None = None
    """A PNG, JPEG, GIF or SVG file, shown on page 1."""
    unit: Text = ""
    """The unit of all amounts, such as `thousand EUR`. It labels them and converts nothing."""
    seed: Annotated[Count, Field(le=2**53)] = 0
    """The seed of all simulation."""
    judgement: Text | None = None
    """A file of changes to these keys, as `Review.keep` writes it. They count as if they stood here."""
    published: DataFile | None = None
    """A CSV of published figures to set beside ours."""
    notebook: Text | None = None
    """A notebook to run in place of `notebooks/<study>.ipynb`."""

    _source: Source = PrivateAttr()

    @property
    def source(self) -> Source:
        """Where the parameters came from, and what has been read since."""
        return self._source
