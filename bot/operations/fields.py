"""Setting fields, for people who have joined and people who are invited."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace

from bot.errors import UserError
from bot.operations.caller import Caller
from bot.operations.field_rows import FieldsRow
from bot.operations.long_jobs import long_job
from bot.operations.turns import staff_turns
from bot.protocol.staff.actions import plain_text
from bot.storage.database.connection import Connection, snapshot, transaction
from bot.storage.staff import site_names
from bot.storage.turns import invitations
from bot.storage.turns.definitions import readable_study_file
from bot.storage.turns.states import participant_id_of
from bot.study.allocations import refuse_if_allocated
from bot.study.fields import SITE, Changes, FieldKind, FieldValue


def set_fields(
    caller: Caller, changes: Mapping[str, Changes], reason: str | None = None
) -> list[str]:
    """Set the fields for everyone named, or for nobody. Return warnings for staff."""
    db, folder, now = caller.db, caller.folder, caller.clock()
    file, reason = readable_study_file(db, folder), reason and plain_text(reason, "reason")
    refuse_if_allocated(file, {name for each in changes.values() for name in each})
    changes, remarks = with_usual_sites(db, file.fields, changes)
    remarks += unmanaged_sites(db, (each[SITE] for each in changes.values() if SITE in each))
    rows = _rows(db, changes, caller.actor, reason)
    if not rows:
        return remarks
    with caller.writing():
        if len(rows) == 1:  # One person's form must not wait behind somebody's long file.
            # A turn begins its own transaction, once it has checked the clock.
            with nullcontext() if rows[0].participant_id else transaction(db):
                return rows[0].take(db, staff_turns(db, folder), now) + remarks
        with long_job(db, folder, now, caller.track) as job:
            said, left_out = job.run(rows)
    return said + remarks + left_out


def with_usual_sites(
    db: Connection, kinds: Mapping[str, FieldKind], changes: Mapping[str, Changes]
) -> tuple[dict[str, Changes], list[str]]:
    """Spell each site as the study already does, and say where that changed what was typed."""
    typed = {code: site for code, each in changes.items() if (site := each.get(SITE)) is not None}
    if not typed:
        return dict(changes), []
    spellings = site_names.Spellings(db, kinds)
    usual = {site: spellings.usual(site) for site in dict.fromkeys(typed.values())}
    respelled = {code: changes[code] | {SITE: usual[site]} for code, site in typed.items()}
    remarks = [
        site_names.RESPELLED.format(typed=site, usual=spelling)
        for site, spelling in usual.items()
        if site != spelling
    ]
    return {**changes, **respelled}, remarks


def unmanaged_sites(db: Connection, sites: Iterable[FieldValue | None]) -> list[str]:
    return [
        "Warning: no manager can see people "
        + ("who have no site" if site is None else f'at the site "{site}"')
        + ", or their alerts. Check the site, or add a manager with `pacebot staff add`."
        for site in site_names.without_a_manager(db, sites)
    ]


def _rows(
    db: Connection, changes: Mapping[str, Changes], actor: str, reason: str | None
) -> list[FieldsRow]:
    rows = []
    with snapshot(db):
        for place, (code, theirs) in enumerate(changes.items(), 1):
            if not invitations.is_known(db, code):
                raise UserError(
                    f'"{code}" has neither joined nor been invited, so nothing was set. Check the '
                    "id, or invite them with `pacebot invite --from FILE`."
                )
            who = participant_id_of(db, code)
            rows.append(FieldsRow(place, who, code, actor, theirs, reason=reason))
    invited = [each for each in rows if each.participant_id is None]
    if names := ", ".join(dict.fromkeys(name for each in invited for name in each.changes)):
        entry = f"{names}, for {len(invited)} invited"
        rows[invited[0].place - 1] = replace(invited[0], log_entry=entry)
    return rows
