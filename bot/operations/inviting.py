"""Making and revoking invitation links, for the dashboard and for `pacebot invite`."""

from collections.abc import Callable, Mapping
from functools import partial

from bot.errors import UserError, counted
from bot.operations.caller import Caller
from bot.operations.field_rows import replacements
from bot.operations.fields import set_fields, unmanaged_sites, with_usual_sites
from bot.protocol.addresses import WEB
from bot.protocol.records import RoleKind
from bot.protocol.staff.actions import refuse_if_erased
from bot.storage.database.batches import in_short_transactions
from bot.storage.database.connection import snapshot, transaction
from bot.storage.queries import unused_invitations
from bot.storage.turns import data_locks, definitions, invitations
from bot.storage.turns.planned import people
from bot.storage.turns.states import enrolled_id, participant_id_of
from bot.study.advice import ENROLMENT_CLOSED
from bot.study.allocations import refuse_if_allocated
from bot.study.fields import SITE, Changes
from bot.study.model import StudyFile

_LINKS_AT_A_TIME = 50

Secrets = list[tuple[str, str]]  # Each participant's id, with the secret of their link.


def invite(
    caller: Caller,
    fields: Mapping[str, Changes],
    kind: RoleKind,
    show: Callable[[Secrets], None],
    *,
    keep_links: bool = False,
) -> list[str]:
    """Make a link for each id, and give remarks for staff. A refusal comes before any change.

    A link cannot be shown later, so `show` gets each batch as soon as it is stored.
    """
    db, folder, actor, now = caller.db, caller.folder, caller.actor, caller.clock()
    data_locks.refuse_if_locked(db)
    if caller.site is not None:
        not_theirs = [code for code in fields if not invitations.is_known(db, code)]
        at_their_site = {code: {**each, SITE: caller.site} for code, each in fields.items()}
        with caller.writing() as unlimited:
            for code in (each for each in not_theirs if invitations.is_known(db, each)):
                raise UserError(f"“{code}” is not free. Choose another id.")
            return invite(unlimited, at_their_site, kind, show, keep_links=keep_links)
    file = definitions.readable_study_file(db, folder)
    refuse_if_allocated(file, {name for each in fields.values() for name in each})
    kinds = file.fields
    is_closed = definitions.adopted_study(db, folder).file.has_closed_enrolment(now)
    fields, remarks = with_usual_sites(db, kinds, fields)
    with snapshot(db):
        joined = {code for code in fields if participant_id_of(db, code) is not None}
        stored = {code: invitations.fields_of(db, code) for code in fields}
    invited = {code: earlier for code, earlier in stored.items() if earlier is not None}
    if keep_links:
        changes = {code: fields[code] for code in invited if fields[code]}
        remarks += set_fields(caller, changes)
        kept = counted(len(invited), "unused link")
        remarks.append(f"Kept {kept}. A link is shown only when it is made.")
    elif joined:
        raise UserError(
            f'"{min(joined)}" has already joined, so no links were made. Leave that id out, or '
            f"give them a link to a new account, as `pacebot invite --move {min(joined)}` does."
        )
    elif invited:
        for code, earlier in invited.items():
            remarks += replacements(code, earlier, fields[code], kinds)
        remarks.append(f"{_replaced(len(invited))} `pacebot invite --keep-links` replaces none.")
    codes = [code for code in fields if not (keep_links and code in invited)]
    sites = (
        {**invited.get(code, {}), **fields[code]}.get(SITE) for code in codes if code not in joined
    )
    remarks += unmanaged_sites(db, sites)

    def make_links(start: int) -> Secrets:
        batch = codes[start : start + _LINKS_AT_A_TIME]
        joined.update(code for code in batch if participant_id_of(db, code) is not None)
        new = [code for code in batch if code not in joined]
        return invitations.invite_new(db, new, kind, actor, now, fields)

    for batches in in_short_transactions(db, range(0, len(codes), _LINKS_AT_A_TIME), make_links):
        show([link for batch in batches for link in batch])
    if joined:
        remarks.append(
            f"Left out {len(joined):,} who had joined, and changed none of their fields."
        )
    return list(dict.fromkeys(remarks)) + [ENROLMENT_CLOSED] * is_closed


def invite_again(caller: Caller, code: str, kind: RoleKind) -> tuple[str, list[str]]:
    """Make a link to a new account or a new carer, and give its secret and remarks for staff."""
    db, now = caller.db, caller.clock()
    enrolled_id(db, code)  # Refuses a participant of another site.
    with caller.writing(), transaction(db):
        data_locks.refuse_if_locked(db)
        (person,) = people(db, "id = ?", enrolled_id(db, code))
        refuse_if_erased(person)
        remarks = []
        if person.end_reason == "died":
            raise UserError(
                f'"{person.code}" is recorded as having died, so no link was made. If that is a '
                "mistake, withdraw them again with another reason first."
            )
        if person.status == "withdrawn":
            if kind == "carer" and invitations.has_own_account(db, person.id):
                raise UserError(
                    f'"{person.code}" has left the study, so a link for a carer would not work.'
                )
            opens = "see or delete the data" if person.is_final else "take part again"
            remarks.append(
                f"Warning: {person.code} has left the study. Whoever opens the link can {opens}."
            )
        if count := invitations.unused_for(db, person.id, kind, now):
            remarks.append(_replaced(count))
        return invitations.invite_again(db, code, kind, caller.actor, now), remarks


def link_maker(
    file: StudyFile, channel: str | None, bot_name: Callable[[], str], *, has_bot: bool
) -> Callable[[str], str]:
    """Give what turns a secret into its link: for Telegram, unless the study has only a page."""
    if channel == WEB or (channel is None and file.web and not has_bot):
        if file.web is None:
            raise UserError('The study has no web page. Add [web] with url = "…" to study.toml.')
        return partial(invitations.web_link, file.web.url)
    return partial(invitations.link, bot_name())


def revoke(caller: Caller, code: str, kind: RoleKind) -> bool:
    """End an unused link, and say whether there was one."""
    if not invitations.is_known(caller.db, code):
        return False
    with caller.writing():
        return unused_invitations.revoke(caller.db, code, kind, caller.actor, caller.clock())


def _replaced(count: int) -> str:
    links = counted(count, "unused link")
    return f"Replaced {links}, which will no longer work. Send the new in place of the old."
