"""All benchmarks, or those named: peers, studies, commands, scaling, review.

The peers' rows go to latest.json, and the others to latest_own.json.
"""

import json
import os
import sys
from importlib import import_module
from pathlib import Path

# One thread on both sides. It must be set before numpy loads.
os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

PARTS = {
    "peers": "against_peers",
    "studies": "studies",
    "commands": "commands",
    "scaling": "scaling",
    "review": "review",
}

if __name__ == "__main__":
    found: dict[str, list] = {}
    for part in sys.argv[1:] or PARTS:
        for row in import_module(PARTS[part]).rows():
            shown = {
                key: f"{value:.3g}" if isinstance(value, float) else value
                for key, value in row.items()
                if key != "peer_tried"
            }
            print(", ".join(f"{key} {value}" for key, value in shown.items()), flush=True)
            found.setdefault("latest.json" if part == "peers" else "latest_own.json", []).append(row)
    for name, rows in found.items():
        Path(__file__).with_name(name).write_text(json.dumps(rows, indent=1))
