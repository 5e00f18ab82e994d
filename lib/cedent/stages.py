"""Work that is done once. A stage's result is used again for as long as the stage is given the same."""

import hashlib
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import date
from functools import wraps
from typing import Any, ClassVar, NamedTuple, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")
_results: WeakValueDictionary[int, Any] = WeakValueDictionary()


class _Itself:
    """Equal only to the same object, which it keeps alive."""

    def __init__(self, thing: object) -> None:
        self.thing = thing

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and other.thing is self.thing


def fingerprint(value: Any) -> Any:
    """Equal for two values only if no stage could tell them apart. An earlier stage's result stands for itself."""
    if value is None or isinstance(value, str | int | float | date | range):
        return repr(value)
    if id(value) in _results:
        return _Itself(value)
    if isinstance(value, dict):
        return dict, fingerprint(list(value.items()))
    if isinstance(value, list | tuple):
        return [fingerprint(part) for part in value]
    if hasattr(type(value), "model_fields"):
        return type(value), fingerprint(list(value)), value.model_fields_set
    if is_dataclass(value):
        return type(value), fingerprint([getattr(value, field.name) for field in fields(value) if field.compare])
    if type(value).__name__ == "ndarray" and value.dtype.kind in "bif":
        return value.shape, value.dtype, hashlib.sha1(value.tobytes()).digest()
    return _Itself(value)


class _Done(NamedTuple):
    given: Any
    result: Any


def _mark(result: Any) -> None:
    if isinstance(result, list | tuple):
        for part in result:
            _mark(part)
    elif is_dataclass(result):
        with suppress(TypeError):
            _results[id(result)] = result


class Stages:
    """One review's results, by stage. It starts with those of the `earlier` review that it was changed from.

    It also sees the latest result of any review of that family. So memory holds at most two results a stage and review.
    """

    of_the_run: ClassVar["Stages | None"] = (
        None  # in a kernel that makes several reports: what every review starts from
    )

    def __init__(self, earlier: "Stages | None" = None) -> None:
        self._own: dict[Hashable, _Done] = dict(earlier._own) if earlier else {}
        self._latest: dict[Hashable, _Done] = earlier._latest if earlier else {}

    def __call__(self, name: Hashable, work: Callable[..., T], *given: Any) -> T:
        """`work(*given)`, which must use nothing else. The `name` tells the stage from others, such as other lines'."""
        wanted = fingerprint(given)
        known = (done for done in (self._own.get(name), self._latest.get(name)) if done and done.given == wanted)
        if (done := next(known, None)) is None:
            done = _Done(wanted, work(*given))
            _mark(done.result)
        self._own[name] = self._latest[name] = done
        return done.result

    def __reduce__(self) -> tuple:
        return Stages, ()


def remembered(work: Callable[..., T]) -> Callable[..., T]:
    """Keep each result of `work(thing, ...)` with that thing, which is frozen, for as long as it lives."""

    @wraps(work)
    def once(thing: Any, *arguments: Hashable) -> T:
        known, key = vars(thing).setdefault("_remembered", {}), (work.__name__, *arguments)
        if key not in known:
            known[key] = work(thing, *arguments)
        return known[key]

    return once
