"""Enter this version's notebooks in the list of shipped ones: `make docs`. Earlier versions' entries stay."""

import json
from pathlib import Path

from cedent import __version__
from cedent.review.record import releases

if __name__ == "__main__":
    own = {path.stem: releases.hashes(path) for path in sorted(Path("notebooks").glob("*.ipynb"))}
    releases.LIST.write_text(json.dumps(releases.shipped() | {__version__: own}, indent=1) + "\n", encoding="utf-8")
