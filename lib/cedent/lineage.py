"""Which parameters a result came from, so that findings can refuse results that are out of date.

A package's public functions pass their arguments' marks on to what they return.
"""

import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from functools import wraps
from importlib import import_module
from itertools import combinations, count
from types import FunctionType
from typing import Any, NamedTuple


class Mark(NamedTuple):
    """A digest of some parameters, and the order in which they were used."""

    digest: str
    time: int


_clock = count()
_marks: dict[int, frozenset[Mark]] = {}


def mark_of(parameters: Any) -> Mark:
    return Mark(parameters.digest, next(_clock))


def _parts(thing: Any) -> Iterable[Any]:
    if isinstance(thing, dict | list | tuple):
        return (thing.values() if isinstance(thing, dict) else thing) if len(thing) <= 1000 else ()
    return list(getattr(thing, "__dict__", {}).values()) if is_dataclass(thing) or hasattr(thing, "_shown") else ()


def _marks_in(thing: Any, depth: int = 5) -> Iterator[Mark]:
    if id(thing) in _marks:
        yield from _marks[id(thing)]
    elif hasattr(type(thing), "digest") and hasattr(thing, "study"):
        yield mark_of(thing)
    elif depth:
        for part in _parts(thing):
            yield from _marks_in(part, depth - 1)


def _put(marks: frozenset[Mark], thing: Any) -> None:
    if isinstance(thing, dict | list | tuple):
        for part in _parts(thing):
            _put(marks, part)
        return
    if hasattr(type(thing), "digest") and any(mark.digest == thing.digest for mark in marks):
        return  # the parameters themselves, which may yet be edited
    with suppress(TypeError):  # a plain number cannot be followed
        if id(thing) not in _marks:
            weakref.finalize(thing, _marks.pop, id(thing), None)
        _marks[id(thing)] = marks


def is_stale(things: Iterable[Any], now: Mark) -> bool:
    """Whether one of the things is from other parameters than `now`'s and older, or two share no parameters."""
    each = [marks for thing in things if (marks := set(_marks_in(thing)))]
    if any(mark.digest != now.digest and mark.time < now.time for marks in each for mark in marks):
        return True
    return any(a.isdisjoint(b) for a, b in combinations([{mark.digest for mark in marks} for marks in each], 2))


def followed(function: Callable[..., Any], package: str) -> Callable[..., Any]:
    @wraps(function)
    def marking(*args: Any, **kwargs: Any) -> Any:
        result = function(*args, **kwargs)
        if marks := frozenset(_marks_in([*args, *kwargs.values()])):
            _put(marks, result)
        return result

    marking.__module__ = package  # where pickle looks for it
    return marking


def export(
    package: dict[str, Any], wrap: Callable[[Any, str], Any] = followed, earlier: Mapping[str, str] | None = None
) -> None:
    """Wrap the functions in a package's `__all__`, and let `dir` show those names alone.

    `earlier` maps the names that only old notebooks call to their functions in `compat`, which loads when they do.
    """

    def of_an_earlier_release(name: str) -> Any:
        if name not in (earlier or {}):
            raise AttributeError(f"module '{package['__name__']}' has no attribute '{name}'")
        module, _, function = (earlier or {})[name].partition(".")
        return wrap(getattr(import_module(f"cedent.compat.{module}"), function), package["__name__"])

    for name in package["__all__"]:
        if isinstance(package.get(name), FunctionType):
            package[name] = wrap(package[name], package["__name__"])
    package["__dir__"] = lambda: list(package["__all__"])
    package["__getattr__"] = of_an_earlier_release
