"""Calling Typst, in a folder of its own from which it can read nothing else."""

import base64
import re
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

import typst


def compile_pdf(source: str, files: Mapping[str, bytes], system_fonts: bool = True) -> bytes:
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    fonts = [str(Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf")] if system_fonts else []
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**files, "main.typ": source.encode()}.items():
            Path(folder, name).write_bytes(content)
        main = str(Path(folder, "main.typ"))
        return typst.compile(main, root=folder, font_paths=fonts, ignore_system_fonts=not system_fonts)


def accepts(source: str, files: Mapping[str, bytes] | None = None) -> bool:
    try:
        compile_pdf(source, files or {}, system_fonts=False)
    except RuntimeError:
        return False
    return True


def picture_file(uri: str, stem: object) -> tuple[str, bytes]:
    """The name and content of a file for a picture's data address."""
    kind, content = re.split(r"(?:\+xml)?;base64,", uri.removeprefix("data:image/"), maxsplit=1)
    return f"{stem}.{kind}", base64.b64decode(content)


def accepts_picture(uri: str) -> bool:
    try:
        name, content = picture_file(uri, "picture")
    except ValueError:
        return False
    return name.isascii() and "/" not in name and '"' not in name and accepts(f'#image("{name}")', {name: content})
