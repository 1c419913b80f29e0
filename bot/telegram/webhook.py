"""Receiving updates over HTTP, with 200 only after they are stored."""

import asyncio
import hashlib
import hmac
import json
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from urllib.parse import urlsplit

from aiohttp import web
from telegram.error import BadRequest

from bot.errors import UserError
from bot.telegram.api import UPDATE_KINDS, Api, call_patiently
from bot.telegram.updates import Update, read_update

BODY_LIMIT = 1024 * 1024
HEALTH_PATH = "/health"
_SECRET_HEADER = "X-Telegram-Bot-Api-Secret-Token"  # noqa: S105
_PATIENCE_SECONDS = 20

Store = Callable[[list[Update]], Awaitable[None]]


@dataclass(frozen=True)
class Webhook:
    url: str
    host: str
    port: int


async def serve_webhook(
    api: Api, webhook: Webhook, store: Store, is_healthy: Callable[[], bool]
) -> None:
    """Serve for ever. The webhook stays set afterwards, so Telegram keeps what comes meanwhile."""
    # Derived from the token, so that it needs no setting and outlives a restart.
    secret = hmac.new(api.token.encode(), b"pacebot webhook", hashlib.sha256).hexdigest()
    runner = web.AppRunner(
        _application(secret, urlsplit(webhook.url).path or "/", store, is_healthy),
        access_log=None,
        shutdown_timeout=2,
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, webhook.host, webhook.port).start()
        except OSError as error:
            raise UserError(
                f"--listen: cannot use {webhook.host}:{webhook.port} ({error.strerror}). "
                "Choose another address."
            ) from None
        try:
            await call_patiently(
                api,
                "setWebhook",
                url=webhook.url,
                secret_token=secret,
                allowed_updates=UPDATE_KINDS,
            )
        except BadRequest as error:
            raise UserError(
                f"--webhook: Telegram refused the address ({error.message}). It must be public "
                "HTTPS on port 443, 80, 88 or 8443."
            ) from None
        await asyncio.Event().wait()
    finally:
        await runner.cleanup()


def _application(
    secret: str, path: str, store: Store, is_healthy: Callable[[], bool]
) -> web.Application:
    async def receive(request: web.Request) -> web.Response:
        given = request.headers.get(_SECRET_HEADER, "").encode(errors="replace")
        if not hmac.compare_digest(given, secret.encode()):
            raise web.HTTPForbidden
        try:
            update = read_update(json.loads(await request.read()))
        except (ValueError, RecursionError):
            update = None
        if update is None:
            raise web.HTTPBadRequest
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await store([update])
        except TimeoutError:
            raise web.HTTPServiceUnavailable from None  # Telegram then sends it again.
        return web.Response()

    async def health(_request: web.Request) -> web.Response:
        return web.Response(text="ok") if is_healthy() else web.Response(status=503, text="failing")

    application = web.Application(client_max_size=BODY_LIMIT)
    application.router.add_get(HEALTH_PATH, health)
    # A proxy in front may pass the public path on, or strip it.
    for each in dict.fromkeys((path, "/")):
        application.router.add_post(each, receive)
    return application
