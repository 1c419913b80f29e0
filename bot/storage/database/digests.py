"""What is kept in place of a link's secret, a staff secret or a login cookie."""

import hashlib


def digest_of(secret: str) -> bytes:
    # A fast hash is enough: these are long random values, never passwords that someone chose.
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def one_way(value: object) -> bytes:
    """Hash what a decision is about. The results are stored, so never change this function."""
    return hashlib.sha256(value if isinstance(value, bytes) else str(value).encode()).digest()[:16]
