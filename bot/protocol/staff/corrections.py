"""Corrections of answers by staff. Each adds a revision, so the original is kept."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from bot.errors import UserError
from bot.instruments.model import Instrument, Value, pick
from bot.instruments.routing import Answers, broken_rules, route
from bot.protocol.answers.attempts import correct
from bot.protocol.answers.progress import current_item, progress_of
from bot.protocol.answers.screening import screening_remarks
from bot.protocol.facts import AnswerGiven, StaffEntry
from bot.protocol.people.access import had_a_part_in
from bot.protocol.records import Attempt, Participant, Respondent
from bot.protocol.staff.actions import StaffAction, plain_text
from bot.protocol.tasks import pinned
from bot.protocol.timeline import catch_up
from bot.protocol.turn import Turn


@dataclass(frozen=True)
class Correct(StaffAction):
    attempt: int
    values: Mapping[str, Value | None]  # None makes a skip.
    reason: str

    def apply(self, turn: Turn, participant: Participant) -> None:
        entry = StaffEntry("correction", self.actor, plain_text(self.reason, "reason"), turn.now)
        if (attempt := turn.state.history.attempt(participant, self.attempt)) is None:
            raise UserError(f"{participant.code} has no attempt {self.attempt}.")
        instrument, before = pinned(turn, attempt), attempt.answers
        screened = participant.screening
        changes = {
            item.id: self.values[item.id]
            for item in instrument.questions
            if item.id in self.values and before.get(item.id, ()) != self.values[item.id]
        }
        if not changes:
            turn.remarks.append("Those are the answers already, so nothing was changed.")
            return
        _refuse_the_impossible(instrument, attempt, changes)
        respondent = _respondent(instrument, attempt)
        for item, value in changes.items():
            answer = by_staff(participant, attempt, item, value, respondent, entry)
            if attempt.status == "open":
                attempt.answers[item] = value
                turn.record(answer)
            else:
                correct(turn, participant, attempt, answer)
        progress = progress_of(instrument, attempt)
        attempt.abandoned = sorted(progress.abandoned)
        which = f"{instrument.id} {attempt.visit or f'attempt:{attempt.number}'}"
        self.log(turn, "correction", f"{which}: {', '.join(changes)}", entry.reason)
        turn.remarks.append(f"Corrected {', '.join(changes)} in {which}. The original is kept.")
        if attempt.status != "open":
            if attempt.follow_ups:
                brought_out = ", ".join(attempt.follow_ups)
                turn.remarks.append(f"That brings out {brought_out}, so the form is now partial.")
            tell_of_entry(turn, participant, attempt)
        catch_up(turn, participant)
        turn.remarks += screening_remarks(turn, participant, attempt.instrument, screened)


def by_staff(
    participant: Participant,
    attempt: Attempt,
    item: str,
    value: Value | None,
    respondent: Respondent,
    entry: StaffEntry,
) -> AnswerGiven:
    return AnswerGiven(
        *(participant.id, attempt.number, item, value, respondent),
        language=participant.language,
        sitting=attempt.sittings,
        energy=None,
        shown_at=None,
        card=None,
        entry=entry,
    )


def tell_of_entry(turn: Turn, participant: Participant, attempt: Attempt) -> None:
    for seat in turn.state.seats_for(participant):
        is_theirs = seat.decides or "chat" in attempt.sources or attempt.respondents == ["proxy"]
        if is_theirs and had_a_part_in(seat, pinned(turn, attempt), attempt):
            participant.hold_news(seat.role, attempt)


def refuse_broken_rules(instrument: Instrument, answers: Answers, new: Answers) -> None:
    for rule, items in broken_rules(instrument, answers):
        if not items.isdisjoint(new):
            raise UserError(
                f"{', '.join(sorted(items))}: {pick(rule.message, 'en')} ({rule.check})"
            )


def _respondent(instrument: Instrument, attempt: Attempt) -> Respondent:
    """Staff only set down what someone meant, so the answer stays that person's."""
    whose: tuple[Respondent, ...] = ("self", "assisted", "proxy")
    return next((each for each in whose if each in attempt.respondents), instrument.respondent)


def _refuse_the_impossible(instrument: Instrument, attempt: Attempt, changes: Answers) -> None:
    after = {**attempt.answers, **changes}
    if hidden := sorted(route(instrument, after).abandoned.intersection(changes)):
        raise UserError(f"{', '.join(hidden)}: other answers hide this. Correct those too.")
    refuse_broken_rules(instrument, after, changes)
    if attempt.status != "open":
        return
    # The person may be about to tap, and that answer must not be lost.
    on_screen = current_item(attempt, progress_of(instrument, attempt))
    corrected = progress_of(instrument, replace(attempt, answers=after))
    if attempt.revisiting in corrected.abandoned or on_screen != current_item(attempt, corrected):
        raise UserError(
            "They are still answering, and this would change the question that they are at. "
            "Correct it once the visit has closed."
        )
