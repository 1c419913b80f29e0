"""Forms that were sent after their login had expired. They wait in memory only."""

import secrets
from dataclasses import dataclass
from datetime import datetime

from bot.storage.staff.members import SESSION_LIMIT, Member

HELD = "held"  # The parameter of the page's address that holds the ticket.
_MOST_FOR_EACH = 20


@dataclass(frozen=True)
class HeldForm:
    sender: Member
    path: str
    fields: dict[str, str]
    sent_at: datetime


class HeldForms:
    def __init__(self) -> None:
        self._held: dict[str, HeldForm] = {}  # By ticket, oldest first.

    def add(self, form: HeldForm) -> str:
        """Keep a form, and give the ticket that fetches it."""
        self._remove_expired(form.sent_at)
        ticket = secrets.token_hex(8)
        self._held[ticket] = form
        for oldest in self._tickets_of(form.sender)[:-_MOST_FOR_EACH]:
            self.remove(oldest)
        return ticket

    def find(self, ticket: str, member: Member, path: str, now: datetime) -> HeldForm | None:
        """A ticket works only for whoever sent the form, and only on the form's own page."""
        self._remove_expired(now)
        form = self._held.get(ticket)
        return form if form and (form.sender, form.path) == (member, path) else None

    def remove(self, ticket: str) -> None:
        del self._held[ticket]

    def remove_those_of(self, member: Member) -> None:
        for ticket in self._tickets_of(member):
            self.remove(ticket)

    def _tickets_of(self, member: Member) -> list[str]:
        return [ticket for ticket, form in self._held.items() if form.sender == member]

    def _remove_expired(self, now: datetime) -> None:
        held = self._held.items()
        self._held = {ticket: form for ticket, form in held if now - form.sent_at < SESSION_LIMIT}
