"""python-telegram-bot's requests over aiohttp, whose pool stays quick under load."""

from http import HTTPStatus
from typing import Any

import aiohttp
from telegram.error import NetworkError, TimedOut
from telegram.request import BaseRequest, RequestData
from yarl import URL

from bot.environment import BotAccess
from bot.telegram.checked_clock import CheckedClock
from bot.telegram.connecting import failure_to_connect, trusted_authorities

_CONNECT_SECONDS = 10
READ_SECONDS = 15
_CONNECTIONS = 400
_NOT_CONNECTED = (
    aiohttp.ClientConnectorError,
    aiohttp.ConnectionTimeoutError,
    aiohttp.ClientHttpProxyError,
)


class AiohttpRequest(BaseRequest):
    """Raises TimedOut whenever a request may have arrived, and NetworkError when it cannot have.

    Neither carries aiohttp's own error, whose text holds the address and so the token.
    """

    def __init__(
        self, read_seconds: float = READ_SECONDS, clock: CheckedClock | None = None
    ) -> None:
        self._read_seconds, self._clock = read_seconds, clock
        self._session: aiohttp.ClientSession | None = None
        self._route: dict[str, Any] = {}

    def route(self, access: BotAccess) -> None:
        # aiohttp's trust_env would read the environment and .netrc again for every call.
        if access.is_encrypted:
            self._route = {"proxy": access.proxy, "ssl": trusted_authorities(access)}

    @property
    def read_timeout(self) -> float:
        return self._read_seconds

    async def initialize(self) -> None:
        self._session = self._session or aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=_CONNECTIONS), cookie_jar=aiohttp.DummyCookieJar()
        )

    async def shutdown(self) -> None:
        if self._session:
            await self._session.close()
            self._session = None

    async def do_request(
        self,
        url: str,
        method: str,
        request_data: RequestData | None = None,
        read_timeout: Any = None,
        write_timeout: Any = None,
        connect_timeout: Any = None,
        pool_timeout: Any = None,
    ) -> tuple[int, bytes]:
        if self._session is None:
            raise NetworkError("the connection is closed")
        seconds = read_timeout if isinstance(read_timeout, int | float) else self._read_seconds
        timeout = aiohttp.ClientTimeout(
            total=_CONNECT_SECONDS + 4 * seconds, sock_connect=_CONNECT_SECONDS, sock_read=seconds
        )
        asked_at = self._clock and self._clock.machine()
        try:
            async with self._session.request(
                method,
                url,
                timeout=timeout,
                allow_redirects=False,
                **self._route,
                **_body(request_data),
            ) as response:
                status, content = response.status, await response.read()
        except _NOT_CONNECTED as error:
            raise failure_to_connect(error, has_proxy=bool(self._route.get("proxy"))) from None
        except (aiohttp.ClientError, TimeoutError) as error:
            raise TimedOut(f"no reply ({type(error).__name__})") from None
        is_json = content.lstrip().startswith(b"{")
        if status == HTTPStatus.GATEWAY_TIMEOUT or (status == HTTPStatus.OK and not is_json):
            raise TimedOut(f"no usable reply (HTTP {status})")
        if not is_json:  # A proxy's page. Its 403 or 404 says nothing about a person or the token.
            raise NetworkError(f"a reply that is not the Bot API's (HTTP {status})")
        if self._clock and asked_at:
            self._clock.note_reply(asked_at, response.headers.get("Date"))
        return status, content


def _body(data: RequestData | None) -> dict[str, Any]:
    if data is None or not data.contains_files:
        # yarl quotes in C. The library's own quoting took a twentieth of a tap's time.
        content = URL.build(query=data.json_parameters).raw_query_string.encode() if data else b""
        return {"data": content, "headers": {"Content-Type": "application/x-www-form-urlencoded"}}
    form = aiohttp.FormData(data.json_parameters, quote_fields=False)
    for name, (filename, upload, content_type) in data.multipart_data.items():
        form.add_field(name, upload, filename=filename, content_type=content_type)
    return {"data": form}
