"""A message to many. It is shown, with a count of its readers, before it can be sent."""

from hashlib import sha256

from aiohttp import web

from bot.dashboard.context import Context
from bot.errors import UserError
from bot.operations.broadcasts import find_readers, write_to_many
from bot.protocol.staff.actions import LONGEST_TEXT, plain_text
from bot.storage.database.connection import Connection
from bot.storage.turns.definitions import adopted_study


def write(db: Connection, context: Context) -> web.Response:
    served, form = context.served, context.form
    error, preview = "", None
    if context.request.method == "POST":
        try:
            study, urgent = adopted_study(db, served.folder), "urgent" in form
            text = plain_text(form.get("text", ""), "message")
            where, language = (form.get(name, "").strip() or None for name in ("where", "language"))
            readers = find_readers(db, study, served.clock(), where, language)
            # Any change to the text or to who gets it needs a new preview.
            stamp = sha256(repr((text, readers.ids, urgent)).encode()).hexdigest()
            if form.get("send") == stamp:
                remarks = write_to_many(context.caller(db), study, readers.ids, text, urgent=urgent)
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
