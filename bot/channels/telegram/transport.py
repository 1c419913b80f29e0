"""python-telegram-bot's requests over aiohttp, whose pool stays quick under load."""

import json
from functools import cache
from http import HTTPStatus
from typing import Any, cast

import aiohttp
from telegram.error import NetworkError, TimedOut
from telegram.request import BaseRequest, RequestData
from yarl import URL

from bot.channels.certificates import trusted_authorities
from bot.channels.telegram.checked_clock import CheckedClock
from bot.channels.telegram.connecting import failure_to_connect
from bot.environment import BotAccess

Fields = dict[str, Any]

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
            self._route = {"proxy": access.proxy, "ssl": trusted_authorities(access.certificates)}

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

    async def post_fields(self, url: str, fields: Fields, read_seconds: float | None) -> Any:
        """Make a call with no file, and spare it the library's many conversions of each field."""
        return await self.post(url, cast(RequestData, fields), read_timeout=read_seconds)

    async def do_request(
        self,
        url: str,
        method: str,
        request_data: RequestData | Fields | None = None,
        read_timeout: Any = None,
        write_timeout: Any = None,
        connect_timeout: Any = None,
        pool_timeout: Any = None,
    ) -> tuple[int, bytes]:
        if self._session is None:
            raise NetworkError("the connection is closed")
        seconds = read_timeout if isinstance(read_timeout, int | float) else self._read_seconds
        asked_at = self._clock and self._clock.machine()
        try:
            async with self._session.request(
                method,
                url,
                data=_body(request_data or {}),
                timeout=_timeout(seconds),
                allow_redirects=False,
                **self._route,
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


@cache
def _timeout(seconds: float) -> aiohttp.ClientTimeout:
    return aiohttp.ClientTimeout(
        total=_CONNECT_SECONDS + 4 * seconds, sock_connect=_CONNECT_SECONDS, sock_read=seconds
    )


def _body(data: RequestData | Fields) -> aiohttp.BytesPayload | aiohttp.FormData:
    if isinstance(data, RequestData):
        form = aiohttp.FormData(data.json_parameters, quote_fields=False)
        for name, (filename, upload, content_type) in data.multipart_data.items():
            form.add_field(name, upload, filename=filename, content_type=content_type)
        return form
    query = {
        name: value if type(value) in (str, int) else json.dumps(value)
        for name, value in data.items()
        if value is not None
    }
    # yarl quotes in C. The library's own quoting took a twentieth of a tap's time.
    content = URL.build(query=query).raw_query_string.encode()
    return aiohttp.BytesPayload(content, content_type="application/x-www-form-urlencoded")
