"""Lines of business as an axis: a step that takes one line's objects can be taken for each line's."""

from collections.abc import Callable, Iterable
from typing import Any


class ByLine(dict[str, Any]):
    """Something for each line, by its name. An attribute of it is that of each line's."""

    def __getattr__(self, name: str) -> "ByLine":
        if name.startswith("_"):
            raise AttributeError(name)
        return ByLine({line: getattr(own, name) for line, own in self.items()})

    def __repr__(self) -> str:
        return f"<ByLine. {', '.join(self)}>"


def names_in(things: Iterable[Any]) -> list[str] | None:
    """None if nothing is by line."""
    return next((list(thing) for thing in things if isinstance(thing, ByLine)), None)


def of_line(things: Iterable[Any], name: str) -> list[Any]:
    return [thing[name] if isinstance(thing, ByLine) else thing for thing in things]


def each(step: Callable[..., Any], *arguments: Any) -> Any:
    """Take a step for each line, where an argument is `ByLine`; else just take it.

    >>> from cedent.company import ByLine, each
    >>> dict(each(round, ByLine(motor=1.26, home=3.14), 1))
    {'motor': 1.3, 'home': 3.1}
    """
    if (names := names_in(arguments)) is None:
        return step(*arguments)
    return ByLine({name: step(*of_line(arguments, name)) for name in names})


def named(thing: Any) -> dict[str, Any]:
    """By line, also where there is only one, which has no name."""
    return thing if isinstance(thing, ByLine) else {"": thing}
