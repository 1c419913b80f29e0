"""Reading a participant's results, as far as one role may see them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from bot.conversation.screens.phrases import label_of
from bot.errors import UserError
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.instruments.results import Crash, Results
from bot.protocol.people.access import may_read_answers, may_read_attempt, may_see_scores
from bot.protocol.people.treatments import visible_to
from bot.protocol.records import Seat
from bot.reports.occasions import closed, compared_with, main_and_newer
from bot.storage.database.connection import Connection
from bot.storage.turns import results, treatments
from bot.study.model import Study
from bot.study.translators import translator_for


@dataclass(frozen=True)
class ReportData:
    db: Connection
    study: Study
    seat: Seat
    now: datetime

    def history(self, attempt: int) -> Results | None:
        """Give all closed attempts at the instrument of this one, if the role may see this one."""
        version = results.version_of(self.db, self.seat.participant.id, attempt)
        if version is None:
            return None
        found = self._of(self._versions(version[0]), partial(may_see_scores, self.seat.role))
        shown = closed(found) if found else None
        return shown if shown and any(each.number == attempt for each in shown.occasions) else None

    def for_summary(self, found: Results) -> Results:
        """Add the answers that the summary compares, where the study has it name changes."""
        compared = [*compared_with(found)[-1:], found.occasions[-1]]
        is_wanted = self.study.file.names_changes and compared[1:]
        return self._with_answers(found, [each.number for each in compared]) if is_wanted else found

    def for_document(self) -> list[Results]:
        """Give every instrument in the study's order, with the answers that the document shows."""
        answered = results.instruments_answered(self.db, self.seat.participant.id)

        def may_read(instrument: Instrument, at: datetime) -> bool:
            return may_read_attempt(self.seat, instrument, at) and not instrument.is_for_staff

        return [
            self._with_answers(found, _in_the_document(found))
            for name in dict.fromkeys([*self.study.instruments, *answered])
            if name in answered and (found := self._of(self._declared_versions(name), may_read))
        ]

    def _of(
        self, versions: dict[str, Instrument], may_see: Callable[[Instrument, datetime], bool]
    ) -> Results | None:
        """Read one instrument's attempts and the crashes, for the chat and the document alike."""
        seat = self.seat
        occasions = results.occasions(
            self.db, seat.participant.id, versions, seat.account.timezone, may_see
        )
        if not occasions:
            return None
        instrument = occasions[-1].instrument
        assert instrument is not None  # noqa: S101
        words = translator_for(self.study, seat.account.language)
        about = label_of(words, seat) if seat.is_carer else None
        theirs = visible_to(seat, treatments.of_participant(self.db, seat.participant.id))
        return Results(instrument, tuple(occasions), about, self._crashes(), tuple(theirs))

    def _crashes(self) -> tuple[Crash, ...]:
        seat = self.seat
        if not seat.decides:  # Permission to see scores does not cover crashes.
            return ()
        return results.crashes_of(self.db, seat.participant.id, seat.account.timezone, self.now)

    def _with_answers(self, found: Results, numbers: list[int]) -> Results:
        occasions = tuple(
            replace(each, answers=results.answers(self.db, self.seat.participant.id, each.number))
            if each.number in numbers
            and may_read_answers(self.seat, each.instrument or found.instrument)
            else each
            for each in found.occasions
        )
        return replace(found, occasions=occasions)

    def _versions(self, name: str) -> dict[str, Instrument]:
        return {version: each for (of, version), each in self.study.versions.items() if of == name}

    def _declared_versions(self, name: str) -> dict[str, Instrument]:
        today = self.study.instruments.get(name)
        if today is None:  # No longer asked, so its stored versions are no longer renewed.
            with suppress(UserError):
                today = Library(self.study.folder).get(name)
        return {
            version: _with_declarations(each, today) if today else each
            for version, each in self._versions(name).items()
        }


def _in_the_document(found: Results) -> list[int]:
    main, newer = main_and_newer(found)
    return [each.occasions[-1].number for each in (main, *newer)]


def _with_declarations(stored: Instrument, today: Instrument) -> Instrument:
    """Apply today's report settings to a version stored without any, where they still fit."""
    if stored.meaning or stored.citation or any(item.listed for item in stored.items):
        return stored
    fitting = {
        item.id: item.listed
        for item in today.items
        if item.id in stored.positions and stored.item(item.id).options == item.options
    }
    items = tuple(
        each.model_copy(update={"listed": fitting.get(each.id, ())}) for each in stored.items
    )
    changes: dict[str, object] = {"items": items}
    if len(fitting) == len(items):
        changes |= {"meaning": today.meaning, "citation": today.citation}
    # pydantic's own copy would take along the cached questions, which lack the declarations.
    return Instrument.model_validate(
        {key: getattr(stored, key) for key in Instrument.model_fields} | changes
    )
