"""Reading an e-mail address as people type or paste it."""

import re

_ATOM = r"[A-Za-z0-9!#$%&'*+/=^_`{|}~-]+"  # No "?", with which a header could hide encoded text.
_LABEL = r"[a-z0-9](?:[a-z0-9-]*[a-z0-9])?"
_ADDRESS = re.compile(rf"{_ATOM}(?:\.{_ATOM})*@(?:{_LABEL}\.)+[a-z][a-z0-9-]*[a-z0-9]")
_LONGEST = 254


def read_mail_address(typed: str) -> str | None:
    """Give one bare address, with its domain in ASCII, or None if the text is anything else."""
    text = typed.strip().removeprefix("mailto:").removeprefix("<").rstrip(".>")
    mailbox, _at, domain = text[: _LONGEST + 1].rpartition("@")
    try:
        address = f"{mailbox.strip()}@{domain.strip().lower().encode('idna').decode()}"
    except UnicodeError:
        return None
    return address if len(text) <= _LONGEST and _ADDRESS.fullmatch(address) else None
