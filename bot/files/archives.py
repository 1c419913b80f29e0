"""Zip files, which are opened only if their unpacked size is within the limits."""

import zipfile
import zlib
from typing import IO

from bot.errors import UserError
from bot.files import limits

SIGNATURE = b"PK\x03\x04"


def open_zip(file: IO[bytes], name: str) -> zipfile.ZipFile:
    """Open an archive. Its stated sizes can be trusted: zipfile never reads past them."""
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise damaged(name) from None
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    packed = sum(member.compress_size for member in members)
    too_dense = unpacked > max(limits.TEXT_BYTES, packed * limits.PACKING_RATIO)
    if too_dense or unpacked > limits.UNPACKED_BYTES or len(members) > limits.ZIP_MEMBERS:
        raise too_large(name, unpacked)
    return archive


def read_member(archive: zipfile.ZipFile, member: str, name: str) -> bytes:
    """Unpack one member whole. `name` is the archive's, for messages."""
    size = archive.getinfo(member).file_size
    if size > limits.TEXT_BYTES:
        raise too_large(name, size)
    try:
        with archive.open(member) as file:
            return file.read(size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        raise damaged(name) from None


def damaged(name: str) -> UserError:
    return UserError(f"{name}: the file is damaged or has a password. Save it again, without one.")


def too_large(name: str, unpacked: int) -> UserError:
    return UserError(
        f"{name}: the file is over the limits for packed files (it unpacks to "
        f"{unpacked // limits.MEGABYTE:,} MB). Save the table as CSV."
    )
