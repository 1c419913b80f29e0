"""Trying the chat, or one questionnaire, with nothing stored."""

import asyncio
from base64 import b64encode
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TypeVar

from aiohttp import web

from bot.conversation.cards import File
from bot.dashboard.context import Context, RefusalError, redirect
from bot.errors import UserError
from bot.files import limits
from bot.invented.tryout import Tryout
from bot.study.loader import load_study
from bot.study.preview import with_only

T = TypeVar("T")

_PAGE = "/settings/try"
_MOST_NOTES = 4
_thread = ThreadPoolExecutor(1)  # A database in memory belongs to the thread that made it.


@dataclass
class Trying:
    chat: Tryout
    files: list[File] = field(default_factory=list)


async def start(context: Context) -> web.Response:
    served, name = context.served, context.form.get("instrument")

    def new_chat() -> Tryout:
        study = load_study(served.folder)
        return Tryout(with_only(study, [name]) if name else study, served.clock())

    try:
        trying = Trying(await _on_its_thread(new_chat))
    except UserError as error:
        raise RefusalError(400, str(error)) from None
    earlier, served.tryouts[context.member.id] = served.tryouts.get(context.member.id), trying
    if earlier:
        await _on_its_thread(earlier.chat.close)
    return redirect(_PAGE)


async def show(context: Context) -> web.Response:
    trying = context.served.tryouts.get(context.member.id)
    if trying is None:
        return redirect("/settings")
    return context.render(
        "settings/try.html",
        cards=[*trying.chat.notes[-_MOST_NOTES:], trying.chat.card],
        files=[(each, b64encode(each.content).decode()) for each in trying.files],
    )


async def send(context: Context) -> web.Response:
    served, form = context.served, context.form
    if trying := served.tryouts.get(context.member.id):
        chat, now, text = trying.chat, served.clock(), form.get("text", "").strip()

        def take_turn() -> list[Callable[[], object]]:
            if "data" in form:
                return [*chat.tap(form["data"], now)]
            return [*chat.write(text[: limits.ANSWER_CHARACTERS], now)] if text else []

        made = [await served.apart.run(each) for each in await _on_its_thread(take_turn)]
        trying.files = [each for each in made if isinstance(each, File)]
        chat.notes += [each.card for each in made if not isinstance(each, File)]
    return redirect(_PAGE)


async def _on_its_thread(work: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_thread, work)
