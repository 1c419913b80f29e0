"""Reads a SQLCipher file page by page, to see what lingers where no query looks."""

from Crypto.Cipher import AES

PAGE = 4096
RESERVED = 80  # At the end of each page: a 16-byte IV and a 64-byte HMAC.
SALT = 16
WAL_HEADER, FRAME_HEADER = 32, 24


def decrypted_pages(path, key):
    content = path.read_bytes()
    pages = [(1 + at // PAGE, content[at : at + PAGE]) for at in range(0, len(content), PAGE)]
    wal = path.with_name(path.name + "-wal")
    frames = wal.read_bytes() if wal.exists() else b""
    for at in range(WAL_HEADER, len(frames), FRAME_HEADER + PAGE):
        number = int.from_bytes(frames[at : at + 4])
        pages.append((number, frames[at + FRAME_HEADER : at + FRAME_HEADER + PAGE]))
    return b"".join(_decrypt(number, page, bytes.fromhex(key.digits)) for number, page in pages)


def _decrypt(number, page, key):
    cipher = AES.new(key, AES.MODE_CBC, page[-RESERVED : -RESERVED + 16])
    return cipher.decrypt(page[SALT if number == 1 else 0 : -RESERVED])
