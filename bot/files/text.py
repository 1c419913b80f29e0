"""Bytes to text, in whichever encoding an editor or a spreadsheet chose."""

import logging
import re
from math import inf
from pathlib import Path
from typing import IO

from charset_normalizer import CharsetMatch, from_bytes

from bot.errors import UserError
from bot.files import limits

log = logging.getLogger("bot.files")

_WIDE, _NARROW = ("utf_16_le", "utf_16_be"), ("utf_8", "cp1252")
# Western text has neither UTF-8's mark, letters and quotes, nor long runs of accented letters.
_NOT_CP1252 = re.compile(rb"^\xef\xbb\xbf|\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xc0-\xff]{5}")
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office document",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
}


def read_text(path: Path, encoding: str | None = None, *, limit: int = limits.TEXT_BYTES) -> str:
    """Read a whole file, with "\\n" for every kind of line end."""
    return decode(read_bytes(path, limit), str(path), encoding)


def read_bytes(path: Path, limit: int = limits.TEXT_BYTES) -> bytes:
    with open_binary(path) as file:
        content = file.read(limit + 1)
    if len(content) > limit:
        raise UserError(f"{path}: the file is over the limit of {limit // limits.MEGABYTE} MB.")
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """Decode bytes as `read_text` does. `name` says where they came from, for messages."""
    text = content.decode(find_encoding(content, name, encoding))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def open_binary(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise UserError(f"{path}: there is no such file.") from None
    except OSError as error:
        cause = "this is a folder, not a file" if path.is_dir() else error.strerror
        raise UserError(f"{path}: {cause}.") from None


def find_encoding(content: bytes, name: str, wanted: str | None = None) -> str:
    """Name an encoding that decodes all of `content`. A byte-order mark overrides `wanted`."""
    for signature, kind in _NOT_TEXT.items():
        if content.startswith(signature):
            raise UserError(f"{name}: this is {kind}, not plain text. Save it as UTF-8 text.")
    # Almost any bytes decode as UTF-16, but real UTF-16 has a zero byte in every ASCII character.
    is_wide = content.count(0, 0, 4096) * 8 > len(content[:4096])
    allowed = ["utf_32", "utf_16", *(_WIDE if is_wide else _NARROW)]
    # Short files look like noise to the library, so its check for noise is turned off.
    matches = from_bytes(content, cp_isolation=allowed, threshold=inf)
    match = max(matches, key=_likelihood, default=None)
    if wanted and not (match and match.bom):
        encoding = _known_encoding(wanted)
    elif match and not (match.encoding == "cp1252" and _NOT_CP1252.search(content)):
        encoding = match.encoding.replace("_", "-")
    else:
        encoding = "utf-8"
    if line := _first_bad_line(content, encoding):
        raise UserError(
            f"{name}: line {line} is not {encoding} text: the file has another encoding, a mix of "
            "two, or a binary character there. Save it as UTF-8, or retype that line."
        )
    if encoding == "cp1252" and not wanted:
        log.warning(
            "%s: line %d is not UTF-8, so the file was read as Windows-1252. "
            "If letters look wrong, save it as UTF-8.",
            *(name, _first_bad_line(content, "utf-8")),
        )
    return encoding


def _likelihood(match: CharsetMatch) -> tuple[bool, bool, int]:
    """The library's own order takes some short UTF-8 for cp1252, and swaps UTF-16's bytes."""
    return match.bom, match.encoding == "utf_8", sum(map(str.isascii, str(match)[:4096]))


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)  # Unlike a look-up, this also refuses codecs such as "zip".
    except (LookupError, ValueError):
        raise UserError(
            f'"{name}" is not an encoding. Usual ones are utf-8, cp1252 and mac-roman.'
        ) from None
    return name


def _first_bad_line(content: bytes, encoding: str) -> int | None:
    try:
        text, binary, _ = content.decode(encoding).partition("\0")
    except UnicodeError as error:
        return 1 + content.count(b"\n", 0, getattr(error, "start", 0))
    return 1 + text.count("\n") if binary else None
