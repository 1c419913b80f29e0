"""pacebot run"""

import logging
from pathlib import Path

import click

from bot.channels.telegram.webhook_watch import Webhook
from bot.cli.options import parse_listen, study_option
from bot.cli.stopping import run_until_stopped
from bot.environment import bot_access, is_web_address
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
def command(folder: Path, url: str | None, listen: str | None, new_bot: bool) -> None:
    """Serve the study, by long polling unless --webhook is given."""
    webhook = _webhook(url, listen)
    study, access, key = load_study(folder), bot_access(folder), find_key(folder)
    start_logging()

    async def serve() -> None:
        async with running_bot(study, key, access, webhook=webhook, new_bot=new_bot) as bot:
            await bot.until_failure()

    run_until_stopped(serve())
    log.info("Stopped.")


def _webhook(url: str | None, listen: str | None) -> Webhook | None:
    if url is None:
        if listen:
            raise UserError("--listen: this needs --webhook URL. Long polling listens nowhere.")
        return None
    if not is_web_address(url):
        raise UserError(
            f'--webhook: "{url}" is no web address. Write it like https://example.org/bot.'
        )
    return Webhook(url, *parse_listen(listen or _DEFAULT_LISTEN))
