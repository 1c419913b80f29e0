"""Invented, model-written messages, by language and by what their writer means."""

import tomllib
from pathlib import Path


def _read(name):
    return tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))


TUNED = _read("tuned_phrases.toml")
UNSEEN = _read("unseen_phrases.toml")
