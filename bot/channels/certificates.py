"""Which servers' certificates are believed."""

import ssl

import certifi

from bot.errors import UserError


def trusted_authorities(further: str | None) -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())  # Python from python.org has none on macOS.
    if further:
        try:
            context.load_verify_locations(further)
        except OSError:
            raise UserError(
                f"SSL_CERT_FILE: {further} is not a readable file of PEM certificates. "
                "Check the path. A DER file needs `openssl x509 -inform der` first."
            ) from None
    return context
