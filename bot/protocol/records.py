"""What is known of participants. Storage loads these before a turn and saves what changed."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal, get_args

from bot.instruments.model import Value
from bot.protocol.addresses import Address
from bot.protocol.history import History, VisitKey
from bot.study.calendar import local
from bot.study.fields import FieldValue
from bot.study.model import CardLayout

SITTING_GAP = timedelta(minutes=30)
CHANGES_ALLOWED_FOR = timedelta(hours=48)  # A chat app lets its summary be deleted for that long.
UNTIL_BACK = datetime(9000, 1, 1, tzinfo=UTC)
END_TOLD = "end"  # Marks a role that has been told that the study is over.
RELATED = {"related": True}  # Marks a field that holds other records, and so is no column.
COLUMN = "column"  # Names a field's column, where the two differ.

RoleKind = Literal["self", "carer"]
FormSource = Literal["paper", "phone", "staff"]  # The last is staff's own form.
Source = Literal["chat", FormSource, "earlier", "correction"]
Respondent = Literal["self", "assisted", "proxy", "staff"]
# The outcomes in the table of waves, which shows no_consent, paused and not_reached as "missed".
WaveOutcome = Literal[
    "open", "complete", "partial", "missed", "resting", "unreachable", "no_carer", "withdrawn"
]
NotOpened = Literal["not_applicable", "not_asked", "after_withdrawal", "still_answering"]
Outcome = Literal[
    WaveOutcome, "no_consent", "paused", "not_reached", "upcoming", "waiting", NotOpened
]
# What made answering easier, and so may have affected the answers.
Aid = Literal["carried", "short_cards", "previous_shown", "confirmed"]
AIDS: tuple[Aid, ...] = get_args(Aid)
Screened = Literal["open", "waiting", "passed", "ineligible", "unfinished"]
LeavingReason = Literal["request", "ineligible", "lost", "died", "other"]
LEAVING_REASONS: tuple[LeavingReason, ...] = get_args(LeavingReason)
EndReason = Literal["completed", "not_screened", LeavingReason]


@dataclass(slots=True, eq=False, repr=False)
class Mail:
    """Where an account is reminded, if its channel cannot do that by itself."""

    address: str | None = field(default=None, metadata={COLUMN: "email"})
    since: datetime | None = field(default=None, metadata={COLUMN: "email_since"})
    is_wanted: bool = field(default=False, metadata={COLUMN: "wants_email"})
    offered_at: datetime | None = field(default=None, metadata={COLUMN: "email_offered_at"})
    # An address counts only once the code that was mailed to it has been typed.
    new_address: str | None = field(default=None, metadata={COLUMN: "new_email"})
    code: str | None = field(default=None, metadata={COLUMN: "email_code"})
    code_at: datetime | None = field(default=None, metadata={COLUMN: "email_code_at"})
    tries: int = field(default=0, metadata={COLUMN: "email_code_tries"})
    codes: int = field(default=0, metadata={COLUMN: "email_codes"})  # Since a day without one.

    def forget_address(self) -> None:
        self.address = self.since = self.new_address = self.code = None
        self.is_wanted = False


@dataclass(slots=True, eq=False, repr=False)
class Account:
    id: int
    address: Address
    language: str
    timezone: str
    reminder_minute: int
    chose_hour: bool = False
    sound: bool = False
    show_scores: bool = True
    helped: bool = False
    separate_messages: bool = False
    blocked: bool = False
    unblocked_at: datetime | None = None
    resting_until: datetime | None = None  # Stays set afterwards, to explain a missed wave.
    answered_at: datetime | None = None
    reminders_held_until: datetime | None = None
    team_wrote_at: datetime | None = None
    short_cards: bool = False
    mail: Mail = field(default_factory=Mail)

    def is_resting(self, now: datetime) -> bool:
        return self.resting_until is not None and self.resting_until > now

    def is_silent(self, now: datetime) -> bool:
        """Say whether nothing may be sent unasked."""
        return self.blocked or self.is_resting(now)


@dataclass(slots=True, eq=False, repr=False)
class Reminders:
    """What a role is to be told unasked, and when."""

    next_at: datetime | None = field(default=None, metadata={COLUMN: "remind_at"})
    left: int = field(default=0, metadata={COLUMN: "reminders_left"})
    snoozed: bool = False  # The person chose `next_at` themself.
    put_offs: int = 0  # How often in a row they have said "Not today".
    told: list[str] = field(default_factory=list)  # Things that are said only once.
    unreported: list[int] = field(default_factory=list)  # Attempts that closed unseen.
    permissions_untold: bool = False  # What a carer may do changed while they could not be told.
    # Instruments that closed unanswered while the person was busy with others.
    passed_by: list[str] = field(default_factory=list)

    def tell(self, mark: str) -> None:
        if mark not in self.told:
            self.told.append(mark)


@dataclass(slots=True, eq=False, repr=False)
class Sitting:
    """A role's latest stretch of answering."""

    began_at: datetime | None = field(default=None, metadata={COLUMN: "sitting_at"})
    active_at: datetime | None = None
    chosen: str | None = None  # An instrument that the person opened without being asked.
    energy: str | None = None
    burst: int = 0
    burst_left: int = 0
    paused: bool = False
    rest_offered: bool = False
    answer_seconds: list[int] = field(default_factory=list)  # From earlier sittings too.
    timed_answers: int = field(default=0, metadata={COLUMN: "sitting_answers"})
    asked: str | None = None  # The attempt and step of the last question shown.
    stem_read: str | None = None  # The stem that need not be shown again.
    aids: list[Aid] = field(default_factory=list)  # Those on the last question shown.

    def is_on(self, now: datetime) -> bool:
        # abs: after the clock was set back, a sitting must not last until it catches up.
        return self.active_at is not None and abs(now - self.active_at) < SITTING_GAP


@dataclass(slots=True, eq=False, repr=False)
class Role:
    """An account acting for a participant, and what it may do."""

    participant_id: int
    kind: RoleKind
    account_id: int
    since: datetime
    consent_version: str
    label: str | None = None  # What a carer calls the person.
    may_assist: bool = False
    sees_scores: bool = False
    gets_reminders: bool = False  # The participant's own go to this carer.
    answers_as: Respondent | None = None  # Whose answers a carer gives to self-report items.
    answered_at: datetime | None = None  # The latest answer by this role, or in its place.
    reminders: Reminders = field(default_factory=Reminders)
    sitting: Sitting = field(default_factory=Sitting)


@dataclass(slots=True, eq=False, repr=False)
class Track:
    participant_id: int
    instrument: str
    waves: int = 0
    result_attempt: int | None = None  # The latest attempt that has scores.
    result_version: str | None = None
    result_started_at: datetime | None = None
    held_back: int = 0  # Visits that did not open because an earlier one was carried on.
    was_not_reached: bool = False  # That is the outcome of the latest wave that has closed.
    was_completed: bool = False  # In the chat, at any time.


@dataclass(slots=True, eq=False, repr=False)
class VisitRecord:
    """A visit whose time has come. The rules for its outcome are in outcomes.py."""

    participant_id: int
    instrument: str
    visit: str | None  # None only for a wave of format 1 whose dates imply none.
    planned_on: date | None
    outcome: Outcome
    closed_at: datetime | None

    @property
    def key(self) -> VisitKey:
        return self.instrument, self.visit or ""


@dataclass(slots=True, eq=False, repr=False)
class Wave(VisitRecord):
    """The record of a visit that opened."""

    number: int
    version: str
    opened_at: datetime
    start_by: datetime
    finish_within: str
    next_at: datetime | None
    attempt: int | None = None
    adopted_at_step: int | None = None  # The step of an extra attempt when the wave adopted it.
    reminders: int = 0
    reminded_at: datetime | None = None
    last_reminded_at: datetime | None = None
    closes_at: datetime | None = None  # The hard end.
    in_window: bool = True
    scorable: bool = False
    extended_to: datetime | None = None  # By staff. The other deadlines stay as first planned.
    carried_to: datetime | None = None  # By `pacing.carry_on`. Each answer moves it.
    was_shown: bool = False  # One of its questions has been on screen.

    @property
    def key(self) -> VisitKey:
        return self.instrument, self.visit or f"wave {self.number}"


@dataclass(slots=True, eq=False, repr=False)
class WaveSetAside(Wave):
    """A wave as it stood before a field was set. It is kept in case that was a mistake."""

    basis: str = ""  # The values that the fields had.


@dataclass(slots=True, eq=False, repr=False)
class Attempt:
    participant_id: int
    number: int
    instrument: str
    version: str
    wave: int | None
    finish_by: datetime
    status: Literal["open", "complete", "partial"] = "open"
    started_at: datetime | None = None
    last_answer_at: datetime | None = None
    finished_at: datetime | None = None
    sittings: int = 0
    sitting_at: datetime | None = None
    days_spanned: int = 0
    active_ms: int = 0
    respondents: list[str] = field(default_factory=list)
    abandoned: list[str] = field(default_factory=list)
    stopped_at: str | None = None
    step: int = 0  # Rises with every move. A button that names another step is stale.
    revisiting: str | None = None  # The item that Back led to.
    reviewed: list[str] | None = None
    # Ticked options, typed text that awaits confirmation, or a note that a long answer may go on.
    draft: list[Any] | None = None
    shown_at: datetime | None = None
    card: CardLayout = "full"  # As last shown, which a change of the setting does not alter.
    closed_at: datetime | None = None
    was_changed: bool = False  # Since it closed.
    follow_ups: list[str] = field(default_factory=list)  # Items revealed by a later change.
    visit: str | None = None  # The name of its wave's visit.
    sources: list[Source] = field(default_factory=lambda: ["chat"])  # The latest last.
    aids: list[Aid] = field(default_factory=list)  # Those that any of its answers had.
    just_confirmed: list[str] = field(default_factory=list)  # By the last move, on one card.
    ask_each: list[str] = field(default_factory=list)  # Items that are to get a card each.
    # Current values, in the order first given. None means skipped.
    answers: dict[str, Value | None] = field(default_factory=dict, metadata=RELATED)

    @property
    def key(self) -> str:
        return f"{self.number}/{self.step}"

    def join_wave(self, wave: Wave) -> None:
        self.wave, self.visit, wave.attempt = wave.number, wave.visit, self.number
        wave.was_shown = True

    def note_respondent(self, respondent: Respondent) -> None:
        self.respondents = list(dict.fromkeys([*self.respondents, respondent]))

    def note_source(self, source: Source) -> None:
        self.sources = [*(each for each in self.sources if each != source), source]

    def note_aids(self, *aids: Aid) -> None:
        self.aids = list(dict.fromkeys([*self.aids, *aids]))

    def move_to(self, item: str | None) -> None:
        """Go to an item out of turn, or with None to the next. Buttons on screen become stale."""
        self.step += 1
        self.revisiting, self.draft, self.shown_at = item, None, None
        self.just_confirmed = []


@dataclass(slots=True, eq=False, repr=False)
class Participant:
    id: int
    code: str
    joined_at: datetime
    joined_on: date
    # These three follow the account that keeps the participant's calendar.
    language: str
    timezone: str
    reminder_minute: int
    status: Literal["active", "finished", "withdrawn"] = "active"
    ended_at: datetime | None = None
    attempts_made: int = 0
    carer_suggested: bool = False
    carer_news: bool = False  # A carer joined or left while the participant was resting.
    due_at: datetime | None = None
    schedule_due_at: datetime | None = None  # When a visit next has to be looked at.
    screening: Screened | None = None  # None if the study had no screening for them.
    # Their schedule counts from this: joining, or passing screening.
    started_at: datetime | None = None
    started_on: date | None = None
    end_reason: EndReason | None = None
    fields: dict[str, FieldValue] = field(default_factory=dict)
    invited_at: datetime | None = None  # If they came by a link.
    paused_until: datetime | None = None  # By staff. Stays set afterwards, as a rest does.
    is_final: bool = False  # They have left, and cannot come back.
    message_at: datetime | None = None  # When to send what the team has written.
    message_is_urgent: bool = False  # Send it at once, even during a sitting.
    crash_until: datetime | None = None  # The end of the latest recorded crash.
    treatments_noted: int = 0
    unblinded_at: datetime | None = None  # When staff were first shown their blinded fields.
    agreed_to_keeping: bool = False  # Their latest consent said that coded answers outlast erasure.
    erased_at: datetime | None = None  # When all but their coded answers was erased.
    # For each rhythm, how many of its first visits are stored, so that no turn looks at them again.
    visits_behind: dict[str, int] = field(default_factory=dict)
    earlier_plans: dict[str, Any] = field(default_factory=dict)  # See earlier_plans.py.
    roles: dict[str, Role] = field(default_factory=dict, metadata=RELATED)
    tracks: dict[str, Track] = field(default_factory=dict, metadata=RELATED)
    # A turn begins with the visits that are open, can still be changed or are unreported. `History`
    # adds others as rules ask for them. None marks a visit that is known to have no record.
    visits: dict[VisitKey, VisitRecord | None] = field(default_factory=dict, metadata=RELATED)
    attempts: list[Attempt] = field(default_factory=list, metadata=RELATED)
    # By instrument, visit and basis. They are loaded only when a field is set.
    waves_set_aside: dict[tuple[str, str, str], WaveSetAside] = field(
        default_factory=dict, metadata=RELATED
    )

    @property
    def decider(self) -> Role | None:
        """The role that speaks for the participant: their own, or else their carer's."""
        return self.roles.get("self") or self.roles.get("carer")

    @property
    def waves(self) -> list[Wave]:
        return [each for each in self.visits.values() if isinstance(each, Wave)]

    def day_of(self, moment: datetime) -> date:
        return local(moment, self.timezone).date()

    def is_paused(self, now: datetime) -> bool:
        return self.paused_until is not None and self.paused_until > now

    def open_waves(self) -> list[Wave]:
        return [wave for wave in self.waves if wave.outcome == "open"]

    def open_attempts(self) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt.status == "open"]

    def open_attempt(self, number: int | None) -> Attempt | None:
        return next((each for each in self.open_attempts() if each.number == number), None)

    def attempts_among(self, numbers: list[int]) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt.number in numbers]

    def track(self, instrument: str) -> Track:
        return self.tracks.setdefault(instrument, Track(self.id, instrument))

    def hold_news(self, role: Role, attempt: Attempt) -> None:
        """Queue news of a closed attempt. It replaces older news of the same instrument."""
        waiting = self.attempts_among(role.reminders.unreported)
        others = [each.number for each in waiting if each.instrument != attempt.instrument]
        role.reminders.unreported = [*others, attempt.number]


@dataclass(frozen=True, slots=True)
class Seat:
    """A role, together with its account and the participant that it acts for."""

    account: Account
    role: Role
    participant: Participant

    @property
    def reminders(self) -> Reminders:
        return self.role.reminders

    @property
    def sitting(self) -> Sitting:
        return self.role.sitting

    @property
    def is_carer(self) -> bool:
        return self.role.kind == "carer"

    @property
    def actor(self) -> str:
        """Their name in the audit log."""
        return "carer" if self.is_carer else "participant"

    @property
    def decides(self) -> bool:
        return self.participant.decider is self.role


@dataclass(frozen=True, slots=True)
class DataLock:
    """A time in which the data may not change, except through a person's own rights."""

    locked_at: datetime
    unlocked_at: datetime | None
    checksum: str | None

    @property
    def is_in_force(self) -> bool:
        return self.unlocked_at is None


@dataclass(slots=True)
class State:
    """The participants that an event concerns, with every account that acts for them."""

    accounts: dict[int, Account] = field(default_factory=dict)
    participants: dict[int, Participant] = field(default_factory=dict)
    history: History = field(default_factory=History)
    lock: DataLock | None = None  # The latest, also once it has ended.

    def account_of(self, address: Address) -> Account | None:
        return next((each for each in self.accounts.values() if each.address == address), None)

    def seat(self, role: Role) -> Seat:
        return Seat(self.accounts[role.account_id], role, self.participants[role.participant_id])

    def seats_for(self, participant: Participant) -> list[Seat]:
        """List the roles that act for a participant."""
        return [self.seat(role) for role in participant.roles.values()]

    def seats_of(self, account: Account) -> list[Seat]:
        """List an account's roles: its own first, then its roles as a carer, oldest first."""
        seats = [
            Seat(account, role, participant)
            for participant in self.participants.values()
            for role in participant.roles.values()
            if role.account_id == account.id
        ]
        return sorted(seats, key=lambda seat: (seat.is_carer, seat.role.since))
