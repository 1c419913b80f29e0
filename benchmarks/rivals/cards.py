"""FUNCAP27's cards, read from a file so that a rival loads none of pacebot's code."""

import json
import sys
from pathlib import Path

TEXTS: list[str] = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
ROWS = (("0", "1", "2", "3"), ("4", "5", "6"), ("Back", "Skip", "Rest", "Help"))


def buttons(position: int) -> list[list[dict[str, str]]]:
    return [[{"text": each, "callback_data": f"{position}:{each}"} for each in row] for row in ROWS]


def after_tap(data: str) -> int:
    position, label = data.split(":")
    return int(position) + (-1 if label == "Back" else 1)
