"""Certificates and proxies, and what to fix when a connection fails."""

from http import HTTPStatus

import aiohttp
from telegram.error import NetworkError

_NOT_YET_VALID, _EXPIRED = 9, 10  # OpenSSL's codes.


class ProxyError(NetworkError):
    """The proxy does not answer, or cannot get through."""


class ProxyLoginError(ProxyError):
    """The proxy wants a password that it has not been given."""


class UntrustedError(NetworkError):
    """The certificate is from an unknown authority, or for another host."""


class CertificateDateError(NetworkError):
    """The certificate is not valid by this machine's clock."""


def failure_to_connect(error: Exception, *, has_proxy: bool) -> NetworkError:
    """Word the failure afresh: aiohttp's own text can hold the token or the proxy's password."""
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        cause = error.certificate_error
        if getattr(cause, "verify_code", None) in (_NOT_YET_VALID, _EXPIRED):
            return CertificateDateError(
                "its certificate is not valid at this machine's date. Check the clock"
            )
        return UntrustedError(
            "its certificate is not trusted, or is for another host. If your network inspects "
            "HTTPS, get its authority's certificate as a PEM file, and name that in SSL_CERT_FILE"
        )
    if isinstance(error, aiohttp.ClientHttpProxyError):
        if error.status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            return ProxyLoginError(
                "the proxy wants a login. Write HTTPS_PROXY like http://user:password@host:port"
            )
        return ProxyError(
            f"the proxy refused (HTTP {error.status}). Ask its owner to let Telegram through"
        )
    name = type(error).__name__
    if has_proxy:
        return ProxyError(f"no connection through the proxy ({name}). Check HTTPS_PROXY")
    return NetworkError(f"no connection ({name}). If this network needs a proxy, set HTTPS_PROXY")
