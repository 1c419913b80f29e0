"""Reading a participant's results, as far as one role may see them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from bot.conversation.screens.phrases import label_of
from bot.errors import UserError
from bot.instruments.library import Library
from bot.instruments.model import Instrument
from bot.instruments.results import Crash, Occasion, Results
from bot.protocol.access import may_read_answers, may_read_attempt, may_see_scores
from bot.protocol.records import Seat
from bot.reports.occasions import main_and_newer
from bot.storage.database.connection import Connection
from bot.storage.turns import results
from bot.study.model import Study
from bot.study.translators import translator_for


@dataclass(frozen=True)
class ReportData:
    db: Connection
    study: Study
    seat: Seat
    now: datetime

    def up_to(self, attempt: int) -> Results | None:
        """Give one instrument's closed attempts, as they stood when this one was the latest."""
        version = results.version_of(self.db, self.seat.participant.id, attempt)
        if version is None:
            return None
        closed = [
            each
            for each in results.occasions(
                self.db,
                self.seat.participant.id,
                {key[1]: each for key, each in self.study.versions.items() if key[0] == version[0]},
                self.seat.account.timezone,
                lambda instrument, start: may_see_scores(self.seat.role, instrument, start),
            )
            if not each.is_open
        ]
        numbers = [each.number for each in closed]
        if attempt not in numbers:
            return None
        shown, crashes = closed[: numbers.index(attempt) + 1], self._crashes()
        if attempt != numbers[-1]:
            crashes = tuple(each for each in crashes if each.last_day <= shown[-1].day)
        return self._results(shown, crashes)

    def for_document(self) -> list[Results]:
        """Give every instrument in the study's order, with the answers that the document shows."""
        who, crashes, found = self.seat.participant.id, self._crashes(), []
        answered = results.instruments_answered(self.db, who)
        for name in dict.fromkeys([*self.study.instruments, *answered]):
            if name in answered and (
                occasions := results.occasions(
                    self.db,
                    who,
                    self._declared_versions(name),
                    self.seat.account.timezone,
                    lambda instrument, start: may_read_attempt(self.seat, instrument, start),
                )
            ):
                found.append(self._with_answers(self._results(occasions, crashes)))
        return found

    def _results(self, occasions: list[Occasion], crashes: tuple[Crash, ...]) -> Results:
        seat, instrument = self.seat, occasions[-1].instrument
        assert instrument is not None  # noqa: S101
        words = translator_for(self.study, seat.account.language)
        about = label_of(words, seat) if seat.is_carer else None
        return Results(instrument, tuple(occasions), about, crashes)

    def _crashes(self) -> tuple[Crash, ...]:
        seat = self.seat
        if not seat.decides:  # Leave to see scores is no leave to see these.
            return ()
        return results.crashes_of(self.db, seat.participant.id, seat.account.timezone, self.now)

    def _with_answers(self, found: Results) -> Results:
        main, newer = main_and_newer(found)
        shown = {
            each.occasions[-1].number
            for each in (main, *newer)
            if may_read_answers(self.seat, each.instrument)
        }
        occasions = tuple(
            replace(each, answers=results.answers(self.db, self.seat.participant.id, each.number))
            if each.number in shown
            else each
            for each in found.occasions
        )
        return replace(found, occasions=occasions)

    def _declared_versions(self, name: str) -> dict[str, Instrument]:
        today = self.study.instruments.get(name)
        if today is None:  # No longer asked, so its stored versions are no longer renewed.
            with suppress(UserError):
                today = Library(self.study.folder).get(name)
        return {
            version: _with_declarations(each, today) if today else each
            for (of, version), each in self.study.versions.items()
            if of == name
        }


def _with_declarations(stored: Instrument, today: Instrument) -> Instrument:
    """Lend today's declarations to a version that was stored without any, where they still fit."""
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
