"""Bytes to text, in whichever encoding an editor or a spreadsheet chose."""

import codecs
import io
import logging
import re
from pathlib import Path
from typing import IO

from bot.errors import UserError
from bot.files import limits

log = logging.getLogger("bot.files")

_CHUNK = 1 << 16
_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has neither UTF-8's letters and quotes, nor long runs of accented letters.
_NOT_CP1252 = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xc0-\xff]{5}")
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
    """Do as `read_text` does, for bytes that did not come straight from a file."""
    text = content.decode(find_encoding(io.BytesIO(content), name, encoding))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def open_binary(path: Path) -> IO[bytes]:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise UserError(f"{path}: there is no such file.") from None
    except OSError as error:
        cause = "this is a folder, not a file" if path.is_dir() else error.strerror
        raise UserError(f"{path}: {cause}.") from None


def find_encoding(file: IO[bytes], name: str, wanted: str | None = None) -> str:
    """Name an encoding that decodes all of `file`, and leave the file at its start."""
    start = file.read(4096)
    for signature, kind in _NOT_TEXT.items():
        if start.startswith(signature):
            raise UserError(f"{name}: this is {kind}, not plain text. Save it as UTF-8 text.")
    marked = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    stated = marked or (_known_encoding(wanted) if wanted else _unmarked_utf16(start))
    encoding = stated or "utf-8"
    line = _first_bad_line(file, encoding)
    if line and not stated and _could_be_cp1252(file):
        log.warning(
            "%s: line %d is not UTF-8, so the file was read as Windows-1252. "
            "If letters look wrong, save it as UTF-8.",
            name,
            line,
        )
        return "cp1252"
    if line:
        raise UserError(
            f"{name}: line {line} is not {encoding} text: the file has another encoding, a mix of "
            "two, or a binary character there. Save it as UTF-8, or retype that line."
        )
    return encoding


def _could_be_cp1252(file: IO[bytes]) -> bool:
    if _first_bad_line(file, "cp1252"):
        return False
    unlikely = any(map(_NOT_CP1252.search, iter(lambda: file.read(_CHUNK), b"")))
    file.seek(0)
    return not unlikely


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)  # Unlike a look-up, this also refuses codecs such as "zip".
    except (LookupError, ValueError):
        raise UserError(
            f'"{name}" is not an encoding. Usual ones are utf-8, cp1252 and mac-roman.'
        ) from None
    return name


def _unmarked_utf16(start: bytes) -> str | None:
    # Separators, digits and line ends are ASCII, whose high byte is zero in UTF-16.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) * 8 <= len(start):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _first_bad_line(file: IO[bytes], encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    file.seek(0)
    try:
        while chunk := file.read(_CHUNK):
            text, binary, _ = decoder.decode(chunk).partition("\0")
            line += text.count("\n")
            if binary:
                return line
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object.count(b"\n", 0, error.start)
    except UnicodeError:
        return line
    finally:
        file.seek(0)
    return None
