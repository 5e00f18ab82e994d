"""Pictures that a report carries: a logo, and those in an analyst's Markdown."""

import base64
import re
from pathlib import Path

from cedent.inputs.schema import Parameters

_LARGEST = 20 * 2**20
_STARTS = {
    "png": rb"\x89PNG\r\n",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "svg+xml": rb"(?s).{0,2000}?<svg[\s>]",
}


def data_uri(data: bytes) -> str | None:
    """None unless the bytes are a PNG, JPEG, GIF or SVG picture."""
    kind = next((kind for kind, start in _STARTS.items() if re.match(start, data)), None)
    return kind and f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def picture(path: Path | None) -> str | None:
    try:
        return data_uri(path.read_bytes()) if path and path.is_file() and path.stat().st_size <= _LARGEST else None
    except (OSError, ValueError):
        return None


def logo(p: Parameters) -> str | None:
    if not p.logo:
        return None
    if not (found := picture(p.source.locate(p.logo))):
        name = p.source.name(p.logo)
        raise p.source.error("logo", f"{name} is missing, or is no PNG, JPEG, GIF or SVG of up to 20 MB. Name one.")
    return found
