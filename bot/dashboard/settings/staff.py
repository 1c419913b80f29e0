"""Adding and removing colleagues."""

from aiohttp import web

from bot.dashboard.context import Context, own_address
from bot.dashboard.settings.draft import ELSEWHERE
from bot.environment import is_loopback
from bot.errors import UserError
from bot.operations import team
from bot.storage.database.connection import Connection
from bot.storage.staff import members
from bot.study.fields import SITE

ROLES = {
    "viewer": ("Viewer", "Sees who has answered, and figures for the whole group."),
    "manager": ("Manager", "Also sees each person’s answers, invites people and acts on alerts."),
    "admin": ("Administrator", "A manager who can also use all these settings."),
}
_PAGE = "/settings/staff"


def show(
    db: Connection, context: Context, problems: dict[str, str] | None = None, secret: str = ""
) -> web.Response:
    site = context.served.study.fields.get(SITE)
    return context.render(
        "settings/staff.html",
        400 if problems else 200,
        problems=problems or {},
        everyone=members.members(db),
        roles=ROLES,
        has_sites=bool(site and not site.blinded),
        secret=secret,
        address=own_address(context.request, context.served.behind_https),
        is_local=is_loopback(context.request.url.host or ""),
    )


def add(db: Connection, context: Context) -> web.Response:
    name, role, site = (context.form.get(each, "").strip() for each in ("name", "role", "site"))
    if role not in ROLES:
        return show(db, context, {"role": "Choose what they may do."})
    if members.named(db, name):
        return show(
            db, context, {"name": "That name is taken. For a new secret, remove them first."}
        )
    try:
        secret, context.remarks = team.add(
            context.caller(db),
            name,
            "viewer" if role == "viewer" else "manager",
            site or None,
            is_admin=role == "admin",
        )
    except UserError as error:
        place, _, said = str(error).partition(": ")
        return show(db, context, {"name": said} if place == "NAME" else {"site": str(error)})
    return show(db, context, secret=secret)


def remove(db: Connection, context: Context) -> web.Response:
    name = context.form.get("remove", "")
    try:
        # So one administrator always remains.
        if members.called(db, name) == context.member:
            raise UserError("You cannot remove yourself. Ask another administrator.")
        remarks = team.remove(context.caller(db), name)
    except UserError as error:
        return show(db, context, {ELSEWHERE: str(error)})
    return context.done([f"Removed {name}. Their access has ended.", *remarks], _PAGE)
