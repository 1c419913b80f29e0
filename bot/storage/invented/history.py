"""An invented participant's waves, from joining until now, as the engine would have left them."""

from datetime import date, datetime, timedelta
from random import Random

from bot.instruments.model import Instrument
from bot.instruments.scoring import score
from bot.protocol.records import END_TOLD, UNTIL_BACK, Attempt, Respondent, Role, Wave, WaveOutcome
from bot.protocol.reminders import DAYS_BETWEEN_NUDGES, in_days
from bot.protocol.tasks import responsible
from bot.storage.invented.people import Person
from bot.storage.invented.recipe import Recipe
from bot.storage.invented.sittings import Manner, Sittings
from bot.storage.invented.values import Answerer
from bot.study.calendar import DAY, Span, at_minute, later
from bot.study.model import Plan, Study

_MINUTE = timedelta(minutes=1)


class Historian:
    def __init__(self, study: Study, recipe: Recipe, now: datetime, random: Random) -> None:
        self._study, self._recipe, self._now, self._random = study, recipe, now, random
        self._mixed = recipe.turnout == "mixed"
        self._answerers = {name: Answerer(each) for name, each in study.instruments.items()}

    def live(self, person: Person) -> None:
        participant, until = person.participant, person.withdrawn_at or self._now
        coming = [self._open_waves(person, plan, until) for plan in self._study.file.schedule]
        participant.waves.sort(key=lambda wave: wave.opened_at)
        for wave in participant.waves:
            person.level += self._random.gauss(0, 0.035)
            self._go_through(person, wave, until)
        if person.blocked_at and participant.decider:
            person.accounts[participant.decider.kind].blocked = True
        if person.withdrawn_at:
            participant.status, participant.ended_at = "withdrawn", person.withdrawn_at
            if len(participant.roles) > 1:
                del participant.roles["carer"], person.accounts["carer"]
        else:
            self._plan_ahead(person, [moment for moment in coming if moment])

    def _open_waves(self, person: Person, plan: Plan, until: datetime) -> datetime | None:
        """Open this entry's waves up to `until`, and say when the next one comes."""
        participant, zone = person.participant, person.participant.timezone
        limit = plan.times if plan.every else 1

        def opening(index: int) -> tuple[date, datetime | None]:
            day = plan.day_of(index, participant.joined_on)
            return day, None if index == limit else at_minute(
                day, participant.reminder_minute, zone
            )

        day, opened_at = opening(0)
        while opened_at and opened_at <= until:
            track = participant.track(plan.instrument)
            track.waves, track.last_day = track.waves + 1, day
            day, next_at = opening(track.waves)
            start_by = later(opened_at, plan.start_within, zone)
            wave = Wave(
                participant_id=participant.id,
                instrument=plan.instrument,
                number=track.waves,
                version=self._study.instruments[plan.instrument].version,
                opened_at=opened_at,
                start_by=min(start_by, next_at or start_by),
                finish_within=str(plan.finish_within),
                next_at=next_at,
            )
            participant.waves.append(wave)
            opened_at = next_at
        return opened_at

    def _go_through(self, person: Person, wave: Wave, until: datetime) -> None:
        role = responsible(person.participant, self._study.instruments[wave.instrument])
        outcome = self._hindrance(person, role, wave, until)
        deadline = wave.start_by
        if role and outcome is None:
            outcome = "missed"
            if self._takes_part(person, wave) and (attempt := self._try(person, role, wave, until)):
                outcome, deadline = "partial", attempt.finish_by
            self._count_reminders(person, wave, until)
        if wave.outcome == "open" and outcome and deadline <= until:
            wave.outcome, wave.closed_at = outcome, deadline
        elif wave.outcome == "open" and person.withdrawn_at:
            wave.outcome, wave.closed_at = "withdrawn", until

    def _hindrance(
        self, person: Person, role: Role | None, wave: Wave, until: datetime
    ) -> WaveOutcome | None:
        if role is None:
            return "no_carer"
        account, random = person.accounts[role.kind], self._random
        decides = role is person.participant.decider
        if decides and person.blocked_at and person.blocked_at < wave.start_by:
            return "unreachable"
        may_crash = self._mixed and role.kind == "self" and wave.number > 1
        if account.is_resting(wave.opened_at):
            return "resting"
        if may_crash and random.random() < 0.07 - person.level / 4:
            back = wave.start_by + random.randint(0, 25) * DAY
            account.resting_until = UNTIL_BACK if back > until + 14 * DAY else back
            return "resting"
        return None

    def _takes_part(self, person: Person, wave: Wave) -> bool:
        if self._recipe.turnout == "last_open":
            return wave.number < person.participant.tracks[wave.instrument].waves
        tiring = min(0.25, 0.05 + 0.025 * wave.number)
        return not self._mixed or self._random.random() > tiring * (1.3 - person.diligence)

    def _try(self, person: Person, role: Role, wave: Wave, until: datetime) -> Attempt | None:
        participant, random = person.participant, self._random
        instrument, zone = self._study.instruments[wave.instrument], participant.timezone
        window = (wave.start_by if self._mixed else min(wave.start_by, until)) - wave.opened_at
        is_joining = wave.opened_at == participant.joined_at
        delay = timedelta() if is_joining else window * 0.4 * random.random() ** 3
        start = wave.opened_at + (delay // _MINUTE + 1) * _MINUTE
        finish_by = later(start, Span.parse(wave.finish_within), zone)
        attempt = Attempt(
            participant.id,
            participant.attempts_made + 1,
            instrument.id,
            instrument.version,
            wave.number,
            min(finish_by, wave.next_at or finish_by),
        )
        manner = Manner(
            level=person.level + random.gauss(0, 0.03),
            pace_ms=person.pace_ms,
            respondent=_respondent(role, instrument),
            language=instrument.language_for(participant.language),
            timezone=zone,
            thorough=not self._mixed,
            gives_up=0.09 * (1.1 - person.diligence) if self._mixed else 0,
        )
        answerer, bursts = self._answerers[instrument.id], self._study.file.pacing.bursts
        sittings = Sittings(attempt, answerer, manner, bursts, random)
        unasked = sittings.answer(start, min(attempt.finish_by, until))
        if not sittings.rows:
            return None
        person.answers += sittings.rows
        participant.attempts.append(attempt)
        wave.attempt = participant.attempts_made = attempt.number
        if unasked is None:
            attempt.status = wave.outcome = "complete"
            attempt.finished_at = wave.closed_at = attempt.last_answer_at
        elif attempt.finish_by <= until or person.withdrawn_at:
            attempt.status, attempt.stopped_at = "partial", unasked.id
        if attempt.status != "open":
            _score(person, instrument, attempt)
        return attempt

    def _count_reminders(self, person: Person, wave: Wave, until: datetime) -> None:
        participant, gap = person.participant, DAYS_BETWEEN_NUDGES * DAY
        if wave.opened_at == participant.joined_at or not (self._mixed or wave.attempt):
            return
        started_at = participant.attempts[-1].started_at if wave.attempt else None
        waited = min(started_at or wave.start_by, until) - wave.opened_at
        wave.reminders = min(1 + self._study.file.pacing.nudges, 1 + waited // gap)
        wave.reminded_at = wave.opened_at
        wave.last_reminded_at = wave.opened_at + (wave.reminders - 1) * gap

    def _plan_ahead(self, person: Person, moments: list[datetime]) -> None:
        participant, recipe = person.participant, self._recipe
        for wave in participant.open_waves():
            attempt = participant.open_attempt(wave.attempt)
            moments.append(attempt.finish_by if attempt else wave.start_by)
            if role := responsible(participant, self._study.instruments[wave.instrument]):
                account, nudges = person.accounts[role.kind], self._study.file.pacing.nudges
                if recipe.remind_at:
                    role.reminders.next_at, role.reminders.left = recipe.remind_at, 1 + nudges
                elif self._mixed and not (account.blocked or account.is_resting(self._now)):
                    role.reminders.left = max(0, 1 + nudges - wave.reminders)
                    role.reminders.next_at = (
                        in_days(account, self._now, 1) if role.reminders.left else None
                    )
                moments += [role.reminders.next_at] if role.reminders.next_at else []
        if not moments:
            participant.status = "finished"
            participant.ended_at = max(wave.closed_at or self._now for wave in participant.waves)
            for role in participant.roles.values():
                role.reminders.told.append(END_TOLD)
        participant.due_at = None if recipe.frozen else min(moments, default=None)


def _respondent(role: Role, instrument: Instrument) -> Respondent:
    if role.kind == "self":
        return "self"
    return "proxy" if instrument.respondent == "proxy" else "assisted"


def _score(person: Person, instrument: Instrument, attempt: Attempt) -> None:
    scores = score(instrument, attempt.answers)
    key = (attempt.participant_id, attempt.number)
    person.scores += [
        (*key, name, each.value, each.se, each.items_answered, each.imputed)
        for name, each in scores.items()
    ]
    shown = [scores[each.id].value for each in instrument.scores if each.kind != "detail"]
    if shown and (attempt.status == "complete" or any(value is not None for value in shown)):
        track = person.participant.track(instrument.id)
        track.result_attempt, track.result_version = attempt.number, attempt.version
        track.result_started_at = attempt.started_at
