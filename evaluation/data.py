"""The folder of cases and public corpora, and the files in it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Case = dict[str, Any]


def default_folder() -> Path:
    """The folder that `TFS_DATA` names, or else the folder `shared` beside the checkout."""
    return Path(os.environ.get("TFS_DATA") or Path(__file__).resolve().parents[2] / "shared")


def read_cases(path: Path) -> list[Case]:
    """The cases of a file that has one JSON object on each line."""
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def count_faultless(faults: Iterable[str | None]) -> int:
    """Print each fault as it is found, and return the number of cases that have none."""
    count = 0
    for fault in faults:
        count += fault is None
        if fault:
            print(fault, flush=True)
    return count
