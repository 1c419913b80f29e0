"""Keeping each site to one spelling, and finding what no manager's site covers.

A site decides who sees a participant, and is compared exactly. So "Hill" and "hill" must never both
be stored.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime

from bot.storage.database import audit
from bot.storage.database.connection import Connection, transaction
from bot.storage.turns import data_locks, field_history
from bot.study.fields import SITE, FieldKind, FieldValue, folded

RESPELLED = 'The site "{typed}" was saved as "{usual}", so that the two are one site.'
_IN_FIELDS = (f"fields ->> '{SITE}'", f"fields = json_set(fields, '$.{SITE}', ?)")
# Each table that holds a site, with how to read it and how to write it.
_PLACES = {
    "participants": _IN_FIELDS,
    "invitations": _IN_FIELDS,
    "staff": ("site", "site = ?"),
    "alerts": ("erased_site", "erased_site = ?"),
}


class Spellings:
    """A site is spelled as its option in the study file, or else as it is most often stored."""

    def __init__(self, db: Connection, kinds: Mapping[str, FieldKind]) -> None:
        everywhere = " UNION ALL ".join(
            f"SELECT {read} AS site FROM main.{table}"  # noqa: S608
            for table, (read, _write) in _PLACES.items()
        )
        query = f"""SELECT site FROM ({everywhere}) WHERE typeof(site) = 'text'
            GROUP BY site ORDER BY count(*) DESC, site"""  # noqa: S608
        self.stored: list[str] = [site for (site,) in db.execute(query)]
        self._usual: dict[str, str] = {}
        for site in (*(kinds[SITE].options if SITE in kinds else ()), *self.stored):
            self.usual(site)

    def usual(self, site: FieldValue) -> FieldValue:
        """A new site keeps the spelling in which it is first asked about."""
        return self._usual.setdefault(folded(site), site) if isinstance(site, str) else site


def merge_spellings(db: Connection, kinds: Mapping[str, FieldKind], now: datetime) -> None:
    """Join the sites that an earlier version, or an edit of the options, has left spelled apart."""
    if data_locks.current(db):
        return
    spellings = Spellings(db, kinds)
    for stray in (each for each in spellings.stored if spellings.usual(each) != each):
        usual = spellings.usual(stray)
        with transaction(db):
            for table, (read, write) in _PLACES.items():
                db.execute(f"UPDATE {table} SET {write} WHERE {read} = ?", (usual, stray))  # noqa: S608
            field_history.append_for_everyone(db, "pacebot", now, "Two spellings of one site")
            # The log never holds a field's value.
            audit.record(db, now, "pacebot", "sites_merged", detail="two spellings of one site")


def unseen_alerts(db: Connection) -> list[int]:
    """List the waiting alerts that no manager can see, whatever site the connection is for."""
    rows = db.execute(
        """SELECT alerts.id FROM main.alerts
        LEFT JOIN main.participants ON participants.id = participant_id
        WHERE acknowledged_at IS NULL AND NOT EXISTS (
            SELECT 1 FROM staff WHERE role = 'manager'
                AND (site IS NULL OR site = coalesce(participants.fields ->> ?, erased_site))
        ) ORDER BY 1""",
        (SITE,),
    )
    return [number for (number,) in rows]


def without_a_manager(
    db: Connection, sites: Iterable[FieldValue | None]
) -> list[FieldValue | None]:
    """Pick the sites that no manager can see. A study with no managers is run by commands."""
    covered = {site for (site,) in db.execute("SELECT site FROM staff WHERE role = 'manager'")}
    if not covered or None in covered:
        return []
    return [site for site in dict.fromkeys(sites) if site not in covered]
