"""Making, listing and revoking links."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from urllib.parse import quote

import segno
from aiohttp import web
from yarl import URL

from bot.dashboard.context import ROWS_PER_PAGE, Context, redirect, whole_number
from bot.environment import TOKEN, is_loopback, setting
from bot.errors import UserError
from bot.importers.tables.participant_ids import check_id
from bot.operations import inviting
from bot.protocol.records import RoleKind
from bot.storage.database import meta
from bot.storage.database.connection import Connection, snapshot
from bot.storage.queries import participant_list, unused_invitations
from bot.storage.turns import invitations
from bot.storage.turns.states import participant_id_of
from bot.study.fields import Changes

MOST_LINKS = 2000


def show(db: Connection, context: Context, error: str = "") -> web.Response:
    now, search = context.served.clock(), context.text("search")
    with snapshot(db):
        paging = context.paging(unused_invitations.count(db, now, search))
        unused = unused_invitations.newest(db, now, search, ROWS_PER_PAGE, paging.offset)
        bot = bot_name(db, context)
        moved = context.form.get("participant") or context.text("participant")
        person = participant_list.get(db, moved, now)
    return context.render(
        "invitations.html",
        400 if error else 200,
        error=error,
        moved=moved,
        # With a link for an own account, a carer's answers would be stored as the patient's.
        moved_kind="carer" if person and person.roles == {"carer"} else "self",
        bot=bot,
        web=context.served.study.web,
        is_open=context.served.study.enrolment == "open",
        is_closed=context.served.study.has_closed_enrolment(now),
        search=search,
        paging=paging,
        unused=unused,
        was_revoked=bool(context.text("revoked")),
        has_fields=bool(context.served.study.fields),
        most_links=MOST_LINKS,
        move_days=invitations.MOVE_LINK_LIFE.days,
    )


def invite(db: Connection, context: Context) -> web.Response:
    made = inviting.Secrets()
    try:
        link, pasted = _link_maker(db, context), _pasted_codes(context)
        fields: dict[str, Changes] = {code: {} for code in pasted or _new_codes(context)}
        context.remarks += inviting.invite(context.caller(db), fields, _kind(context), made.extend)
    except UserError as error:
        return show(db, context, str(error))
    if pasted and context.form.get("count", "").strip() not in ("", "1", str(len(pasted))):
        context.remarks.append("Warning: “How many” was ignored, as you pasted your own ids.")
    return _show_links(context, link, made, days=None)


def move(db: Connection, context: Context) -> web.Response:
    code = context.form.get("participant", "").strip()
    try:
        link = _link_maker(db, context)
        if participant_id_of(db, code) is None:
            raise UserError(f"Nobody with the id “{code[:70]}” has joined. Check the id.")
        secret, remarks = inviting.invite_again(context.caller(db), code, _kind(context))
    except UserError as error:
        return show(db, context, str(error))
    context.remarks += remarks
    return _show_links(context, link, [(code, secret)], invitations.MOVE_LINK_LIFE.days)


def revoke(db: Connection, context: Context) -> web.Response:
    if not inviting.revoke(context.caller(db), context.form.get("code", ""), _kind(context)):
        return show(db, context, "That link was not revoked: it has been used, or is already gone.")
    return redirect("/invitations?revoked=1#unused")


def bot_name(db: Connection, context: Context) -> str | None:
    """Name the bot that people can join through. The database also knows one that was given up."""
    is_given_up = context.served.supervisor and not setting(TOKEN, context.served.folder)
    return None if is_given_up else meta.bot_username(db)


def _link_maker(db: Connection, context: Context) -> Callable[[str], str]:
    file, channel = context.served.study, context.form.get("channel")
    name = partial(meta.bot_username_for_links, db)
    return inviting.link_maker(file, channel, name, has_bot=bool(bot_name(db, context)))


def _kind(context: Context) -> RoleKind:
    return "carer" if context.form.get("kind") == "carer" else "self"


def _new_codes(context: Context) -> list[str]:
    count = whole_number(context.form.get("count", "").strip())
    if not count or count > MOST_LINKS:
        raise UserError(f"Ask for 1 to {MOST_LINKS:,} links, or paste your own ids.")
    return [invitations.new_code() for _ in range(count)]


def _pasted_codes(context: Context) -> list[str]:
    pasted = unicodedata.normalize("NFC", context.form.get("ids", ""))
    lines = enumerate(map(str.strip, re.split(r"\r\n?|\n", pasted)), 1)
    codes = {f"line {number}": code for number, code in lines if code}
    if len(codes) > MOST_LINKS:
        raise UserError(f"Paste at most {MOST_LINKS:,} ids at a time.")
    seen: dict[str, str] = {}
    for line, code in codes.items():
        check_id(code, line, seen)
    return list(codes.values())


def _show_links(
    context: Context, make: Callable[[str], str], made: list[tuple[str, str]], days: int | None
) -> web.Response:
    links = [(code, make(secret)) for code, secret in made]
    # The file is part of the page, because the server keeps nothing to make it from later.
    table = "participant,link\n" + "".join(f"{code},{link}\n" for code, link in links)
    file = "data:text/csv;charset=utf-8," + quote(f"\N{BYTE ORDER MARK}{table}")
    return context.render(
        "links.html",
        links=links,
        file=file,
        kind=_kind(context),
        days=days,
        picture=segno.make_qr(links[0][1]).svg_data_uri(scale=6, light="#fff")
        if len(links) == 1
        else "",
        is_local=is_loopback(URL(links[0][1]).host or "") if links else False,
    )
