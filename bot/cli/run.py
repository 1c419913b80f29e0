"""pacebot run"""

import logging
from contextlib import nullcontext
from datetime import date
from pathlib import Path

import click

from bot.channels.telegram.webhook_watch import Webhook
from bot.cli.options import day_option, parse_listen, study_option, web_listen_option
from bot.cli.stopping import run_until_stopped
from bot.environment import bot_access, is_web_address, mail_server, uses_telegram
from bot.errors import UserError
from bot.runtime.logs import start_logging
from bot.serving.running import running_bot
from bot.storage.database.key import find_key
from bot.study.loader import load_study

log = logging.getLogger(__name__)

_DEFAULT_LISTEN = "127.0.0.1:8081"


@click.command("run")
@study_option
@click.option("--webhook", "url", metavar="URL", help="The public address for Telegram to post to.")
@click.option("--listen", metavar="HOST:PORT", help=f"With --webhook. Default: {_DEFAULT_LISTEN}.")
@click.option("--new-bot", is_flag=True, help="Move the study to the bot of this token.")
@web_listen_option
@day_option("--today", help="Today's date, if a study with no bot asks for it after a long stop.")
def command(
    folder: Path,
    url: str | None,
    listen: str | None,
    new_bot: bool,
    web_listen: str | None,
    today: date | None,
) -> None:
    """Run the bot and the web page, without the dashboard.

    It uses Telegram's long polling unless --webhook is given.
    """
    webhook, study = _webhook(url, listen), load_study(folder)
    settings, web = study.file.web, None
    if web_listen and not settings:
        raise UserError('--web-listen: the study has no web page. Add [web] with url = "…".')
    has_bot = webhook or new_bot or uses_telegram(folder, has_web=bool(settings))
    access, key = bot_access(folder) if has_bot else None, find_key(folder)
    if settings:
        from bot.serving.on_the_web import WebService, listener_for, mailer_for

        address = parse_listen(web_listen, "--web-listen") if web_listen else None
        mailer = mailer_for(settings, mail_server(folder))
        web = WebService(settings, listener_for(settings, address), mailer)
    start_logging()

    async def serve() -> None:
        async with running_bot(
            study, key, access, web=web, webhook=webhook, new_bot=new_bot, today=today
        ) as bot:
            await bot.until_failure()

    with web.listener if web else nullcontext():
        run_until_stopped(serve())
    log.info("Stopped.")


def _webhook(url: str | None, listen: str | None) -> Webhook | None:
    if url is None:
        if listen:
            raise UserError("--listen: this needs --webhook URL. Long polling listens nowhere.")
        return None
    if not is_web_address(url):
        raise UserError(
            f'--webhook: "{url}" is not a web address. Write it like https://example.org/bot.'
        )
    return Webhook(url, *parse_listen(listen or _DEFAULT_LISTEN))
