"""Receiving updates over HTTP, with 200 only after they are stored."""

import asyncio
import hmac
import json
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from aiohttp import web

from bot.channels.telegram.api import Api
from bot.channels.telegram.updates import Update, read_update
from bot.channels.telegram.webhook_watch import Webhook, WebhookWatch
from bot.errors import UserError

BODY_LIMIT = 1024 * 1024
HEALTH_PATH = "/health"
_SECRET_HEADER = "X-Telegram-Bot-Api-Secret-Token"  # noqa: S105
_PATIENCE_SECONDS = 20

Store = Callable[[list[Update]], Awaitable[None]]
Failure = Callable[[], Awaitable[str | None]]  # What /health says, unless all is well.


async def serve_webhook(api: Api, webhook: Webhook, store: Store, failure: Failure) -> None:
    """Serve for ever. The webhook stays set afterwards, so Telegram keeps what comes meanwhile."""
    watch = WebhookWatch(api, webhook.url)
    runner = web.AppRunner(
        _application(watch, urlsplit(webhook.url).path or "/", store, failure),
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
        await watch.run_forever()
    finally:
        await runner.cleanup()


def _application(watch: WebhookWatch, path: str, store: Store, failure: Failure) -> web.Application:
    async def receive(request: web.Request) -> web.Response:
        given = request.headers.get(_SECRET_HEADER, "").encode(errors="replace")
        if not hmac.compare_digest(given, watch.secret.encode()):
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
        watch.note_update()
        return web.Response()

    async def health(_request: web.Request) -> web.Response:
        words = await failure()
        return web.Response(status=503, text=words) if words else web.Response(text="ok")

    application = web.Application(client_max_size=BODY_LIMIT)
    application.router.add_get(HEALTH_PATH, health)
    # A proxy in front may pass the public path on, or strip it.
    for each in dict.fromkeys((path, "/")):
        application.router.add_post(each, receive)
    return application
