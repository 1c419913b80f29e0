"""The printout for an ethics committee, of the study as it runs."""

from functools import partial

from aiohttp import web

from bot.dashboard.context import Context, RefusalError, as_attachment
from bot.i18n import translator
from bot.printout import printout
from bot.runtime.drawing_process import DrawingError
from bot.storage.database import meta
from bot.storage.database.connection import Connection
from bot.storage.turns import definitions
from bot.study.calendar import local
from bot.study.loader import load_study
from bot.study.model import Study


async def show_or_send(context: Context) -> web.Response:
    served, now = context.served, context.served.clock()
    study, has_had_a_bot = await context.in_thread(_read)
    file, language = study.file, context.text("language")
    if not language:
        return context.render(
            "printout.html",
            languages={each: translator("en").language_name(each) for each in file.languages},
            has_web=file.web is not None,
            has_bot=has_had_a_bot,
        )
    if language not in file.languages:
        raise RefusalError(404, "The study has no such language.")
    has_bot = file.web is None or bool(context.text("telegram"))
    try:
        content = await served.apart.run(partial(printout, study, language, now, has_bot=has_bot))
    except DrawingError:
        raise RefusalError(500, "The printout could not be made. The log says why.") from None
    name = f"printout-{language}-{local(now, file.timezone):%Y-%m-%d}.pdf"
    return web.Response(body=content, content_type="application/pdf", headers=as_attachment(name))


def _read(db: Connection, context: Context) -> tuple[Study, bool]:
    """The files may be half edited, so they are read only until the bot has run."""
    folder = context.served.folder
    study = definitions.adopted_study(db, folder) if definitions.has_run(db) else load_study(folder)
    return study, bool(meta.bot_username(db))
