"""Settings in a .env file."""

import io
from collections.abc import Mapping
from pathlib import Path

from dotenv.parser import parse_stream

from bot.errors import UserError
from bot.files.text import read_text


def read_env(path: Path) -> dict[str, str]:
    """Read NAME=value lines. Messages never quote a line, since it may hold a secret."""
    settings: dict[str, str] = {}
    for binding in parse_stream(io.StringIO(read_text(path).replace("\u00a0", " "))):
        source = binding.original.string
        line = binding.original.line + source[: -len(source.lstrip())].count("\n")
        if binding.error or (binding.key and binding.value is None):
            raise UserError(f"{path}: line {line}: write NAME=value, or start a comment with #.")
        if binding.key and binding.value is not None:
            value = binding.value.strip()
            if value.startswith(tuple("“”„‘’«")):
                raise UserError(f"{path}: line {line}: curly quotes. Remove them.")
            settings[binding.key.strip().upper()] = value
    return settings


def with_settings(path: Path, changes: Mapping[str, str]) -> str:
    """Give the file's text with these settings in place of earlier ones. An empty one goes."""
    text = read_text(path) if path.exists() else ""
    kept = "".join(
        binding.original.string
        for binding in parse_stream(io.StringIO(text))
        if (binding.key or "").strip().upper() not in changes
    )
    quoted = {
        name: each.replace("\\", "\\\\").replace("'", "\\'") for name, each in changes.items()
    }
    added = "".join(f"{name}='{value}'\n" for name, value in quoted.items() if value)
    return f"{kept.rstrip()}\n{added}".lstrip()
