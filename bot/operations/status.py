"""The study at a glance, as data and in words. Both `pacebot status` and the overview show it."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from bot.errors import counted, first_few
from bot.exporters.destination import Destination
from bot.instruments.model import pick
from bot.protocol.visits.planned import STORED_OUTCOMES
from bot.storage.database.connection import Connection, snapshot
from bot.storage.database.meta import is_invented
from bot.storage.database.times import iso
from bot.storage.queries import adherence
from bot.storage.queries.adherence import Enrolment, Health, WaveCounts
from bot.storage.queries.strata import running_low, waiting_to_be_randomised
from bot.storage.queries.visits import VisitCounts, Visits
from bot.storage.queries.worklist import waiting_for_a_date
from bot.storage.staff import site_names
from bot.storage.turns import alerts, data_locks
from bot.storage.turns.alerts import Raised
from bot.study.calendar import local
from bot.study.fields import FieldValue
from bot.study.model import StudyFile

INVENTED_FILE = "INVENTED.txt"  # This file holds the notice, beside an export.
INVENTED_NOTICE = "Invented data. These participants are made up and describe no real person."
_MOST_LISTED = 10


@dataclass(frozen=True)
class Status:
    title: str
    is_invented: bool
    at: datetime
    enrolment: Enrolment
    visits: list[VisitCounts]
    by: str | None  # The field that the visits are split by.
    health: Health
    waiting_for_a_date: list[str]
    alerts: list[Raised]  # The alerts that nobody has acknowledged.
    unseen_alerts: list[int]  # The waiting alerts that no manager can see.
    names: dict[str, str]  # Of instruments, by id.
    to_randomise: list[str]
    warnings: list[str]  # Of a lock, or of strata that are nearly used up.
    is_locked: bool

    def as_json(self, waves: list[WaveCounts]) -> dict[str, Any]:
        enrolment, health = self.enrolment, self.health
        return {
            "title": self.title,
            "invented": self.is_invented,
            "at": iso(self.at),
            "enrolment": {
                "enrolled": enrolment.enrolled,
                **enrolment.standings,
                "erased": enrolment.erased,
                "unused_invitations": enrolment.unused_invitations,
                "waiting_for_staff": enrolment.waiting_for_staff,
                "waiting_for_a_date": self.waiting_for_a_date,
            },
            "waves": [
                {"instrument": each.instrument, "wave": each.wave, "opened": each.opened}
                | each.outcomes
                for each in waves
            ],
            "visits": [
                {"instrument": each.instrument, "visit": each.visit}
                | ({"group": each.group} if self.by else {})
                | {"due": each.due, "scorable": each.scorable}
                | {outcome: each.outcomes[outcome] for outcome in STORED_OUTCOMES}
                for each in self.visits
            ],
            "alerts": {
                "waiting": len(self.alerts),
                "oldest": iso(min((each.raised_at for each in self.alerts), default=None)),
                "unseen": len(self.unseen_alerts),
            },
            "bot": {
                "running": health.running,
                "alive": health.alive,
                "heartbeat": iso(health.heartbeat),
                "troubles": health.troubles,
            },
            "outbox": {
                "waiting": health.waiting,
                "oldest": iso(health.waiting_since),
                "draining": health.draining,
            },
            "locked": self.is_locked,
        }


def read_status(
    db: Connection, folder: Path, file: StudyFile, now: datetime, by: str | None = None
) -> Status:
    with snapshot(db):
        visits = Visits(db, file, now)
        versions = visits.study.versions.values()
        visits.check_split(by)
        return Status(
            title=title_of(file),
            is_invented=is_invented(db),
            at=now,
            enrolment=adherence.enrolment(db, now),
            visits=visits.counts(by=by),
            by=by,
            health=adherence.health(db, folder, now),
            waiting_for_a_date=list(waiting_for_a_date(db, visits)),
            alerts=alerts.waiting(db),
            unseen_alerts=site_names.unseen_alerts(db),
            to_randomise=waiting_to_be_randomised(db, visits.study.file),
            warnings=trial_warnings(db, visits.study.file),
            is_locked=bool(data_locks.current(db)),
            names={each.id: pick(each.name, "en") for each in versions},
        )


def trial_warnings(db: Connection, file: StudyFile, site: FieldValue | None = None) -> list[str]:
    if lock := data_locks.current(db):
        day = local(lock.locked_at, file.timezone).date()
        return [f"The data has been locked since {day}. Nobody is asked anything."]
    return running_low(db, file, site)


def add_invented_notice(files: Destination) -> None:
    files.claim(INVENTED_FILE).write_text(f"{INVENTED_NOTICE}\n", encoding="utf-8")


def title_of(file: StudyFile) -> str:
    """Pick the title in English, as the dashboard is, or else in the study's first language."""
    return file.title.get("en") or pick(file.title, file.languages[0])


def unseen_in_words(alert_ids: list[int]) -> str:
    """Warn of waiting alerts that no manager can see, if there are any. It names no person."""
    if not alert_ids:
        return ""
    listed = first_few(alert_ids, _MOST_LISTED)
    return (
        f"Warning: no manager can see alert{'s' * (len(alert_ids) > 1)} {listed} in the dashboard. "
        "`pacebot alerts list` says whom it is about. Set their site with `pacebot set`, or add a "
        "manager with `pacebot staff add`."
    )


def health_in_words(health: Health, zone: str) -> tuple[str, str]:
    """Give a sentence about the bot, and one about its outbox."""

    def when(moment: datetime) -> str:
        return f"{local(moment, zone):%Y-%m-%d %H:%M %Z}"

    last_seen = (
        f" Its last sign of life was at {when(health.heartbeat)}." if health.heartbeat else ""
    )
    if health.alive:
        bot = "The bot is running."
    elif health.running and health.troubles:
        bot = " ".join(["The bot is started, but not well.", *health.troubles])
    elif health.running:
        bot = f"The bot is started, but not working.{last_seen} Check its log."
    else:
        stopped = f"The bot is not running.{last_seen}"
        bot = " ".join(
            [stopped, *health.troubles, "Start it with `pacebot serve` or `pacebot run`."]
        )
    if health.waiting_since is None:
        return bot, "No messages are waiting."
    messages = counted(health.waiting, "message is", "messages are")
    if health.draining:
        return bot, f"{messages} on the way."
    return bot, f"{messages} stuck, the oldest since {when(health.waiting_since)}."
