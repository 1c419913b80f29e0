"""What the forms that act on one participant share."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from urllib.parse import quote

from aiohttp import web

from bot.dashboard.context import Context, RefusalError
from bot.errors import UserError
from bot.operations.caller import Caller
from bot.protocol.staff.actions import LONGEST_TEXT
from bot.storage.database.connection import Connection
from bot.storage.queries import participant_list
from bot.storage.queries.participant_list import Entry
from bot.storage.queries.visits import Visits
from bot.storage.turns import data_locks
from bot.study.calendar import read_day

UNKNOWN = "There is no such participant. They may not have joined yet, or have been erased."

_IS_LOCKED = "Warning: the data is locked, so no answer, field or visit can be changed."


@dataclass
class Form:
    db: Connection
    context: Context

    @property
    def code(self) -> str:
        return self.context.request.match_info["code"].strip()

    @cached_property
    def entry(self) -> Entry:
        found = participant_list.get(self.db, self.code, self.context.served.clock())
        if found is None:
            raise RefusalError(404, UNKNOWN)
        return found

    @cached_property
    def visits(self) -> Visits:
        return Visits(self.db, self.context.served.study, self.context.served.clock())

    @property
    def about(self) -> tuple[Caller, str]:
        """Return the caller and the participant's id, with which every operation begins."""
        return self.context.caller(self.db), self.entry.code

    def text(self, name: str) -> str:
        return self.context.form.get(name, "").strip()

    def serve(
        self, template: str, act: Callable[[], list[str]], back: str = "", **values: object
    ) -> web.Response:
        """Show the form, or act on it. After a refusal it is shown again as it was filled in."""
        context, error = self.context, ""
        back = back or f"/participants/{quote(self.entry.code)}"
        back = "/today" if context.text("back") == "today" else back
        if context.request.method == "POST":
            try:
                return context.done(act(), back)
            except UserError as refusal:
                error = str(refusal)
        elif data_locks.current(self.db):
            context.remarks.append(_IS_LOCKED)
        return context.render(
            template,
            400 if error else 200,
            error=error,
            code=self.code,
            back=back,
            longest=LONGEST_TEXT,
            **values,
        )


def read_date(text: str, label: str) -> date:
    try:
        return read_day(text)
    except ValueError as error:
        raise UserError(f"{label}: {error}.") from None
