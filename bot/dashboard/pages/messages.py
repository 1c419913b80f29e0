"""A message to many. It is shown, with a count of its readers, before it can be sent."""

from hashlib import sha256

from aiohttp import web

from bot.dashboard.context import Context
from bot.errors import UserError
from bot.protocol.staff_actions import LONGEST_TEXT, plain_text
from bot.service.broadcasts import find_readers, write_to_many
from bot.service.turns import staff_turns
from bot.storage.database.connection import Connection
from bot.storage.research import sites


def write(db: Connection, context: Context) -> web.Response:
    served, form, member = context.served, context.form, context.member
    error, preview = "", None
    if context.request.method == "POST":
        try:
            turns, urgent = staff_turns(db, served.folder), "urgent" in form
            text = plain_text(form.get("text", ""), "message")
            where, language = (form.get(name, "").strip() or None for name in ("where", "language"))
            readers = find_readers(db, turns.study, served.clock(), where, language)
            # Any change to the text or to who gets it needs a new look.
            stamp = sha256(repr((text, readers.ids, urgent)).encode()).hexdigest()
            if form.get("send") == stamp:
                with sites.lifted(db, member.site):
                    remarks = write_to_many(
                        db,
                        turns.study,
                        readers.ids,
                        member.actor,
                        text,
                        urgent=urgent,
                        now=served.clock(),
                    )
                return context.done([f"Queued. {readers.in_words}", *remarks], "/messages")
            if form.get("send"):
                context.remarks.append(
                    "Warning: nothing was sent, as who would get it has changed since the preview. "
                    "Check it, and send it again."
                )
            preview = {"text": text, "readers": readers, "stamp": stamp}
        except UserError as refusal:
            error = str(refusal)
    return context.render(
        "messages.html",
        400 if error else 200,
        error=error,
        preview=preview,
        languages=served.study.languages,
        has_contact=bool(served.study.contact),
        longest=LONGEST_TEXT,
    )
