"""Errors that reach the user as one message."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad parameters or data. The message names the file, the place and the mend."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback.
        return [str(self)]


class FileError(InputError):
    """An InputError whose message already names its file. To any other, a run adds the parameter file."""


class NotEnoughData(FileError):
    """A company's data do not allow some report. A run of the whole review leaves that one out."""


class RunError(RuntimeError):
    """A run failed for a reason other than its input."""


def refuse(file: str, faults: list[str], most: int = 20, advice: str = "") -> None:
    """Raise one error for all of a file's faults, if it has any."""
    if len(faults) == 1:
        raise FileError(f"{file}: {faults[0]} {advice}".rstrip())
    if faults:
        more = [f"and {len(faults) - most:,} more"] if len(faults) > most else []
        listed = "\n  - ".join([f"{file} has {len(faults):,} mistakes:", *faults[:most], *more])
        raise FileError(f"{listed}\n{advice}".rstrip())


def suggest(word: str, choices: Iterable[str]) -> str:
    """The nearest of the choices, or else a list of them."""
    known = {str(choice).casefold(): str(choice) for choice in choices}
    if nearest := get_close_matches(str(word).casefold(), known, n=1):
        return f"Did you mean '{known[nearest[0]]}'?"
    return f"Choose from: {', '.join(list(known.values())[:30])}."
