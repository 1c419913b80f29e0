"""The coordinator's morning: alerts, who waits for staff, and who is about to miss a visit."""

from aiohttp import web

from bot.dashboard.context import ROWS_PER_PAGE, Context, RefusalError, whole_number
from bot.dashboard.pages.questionnaires import questionnaires
from bot.errors import UserError
from bot.operations import team
from bot.operations.status import health_in_words, trial_warnings
from bot.storage.database import meta
from bot.storage.database.connection import Connection, snapshot
from bot.storage.database.times import from_ms, to_ms
from bot.storage.queries import adherence, worklist
from bot.storage.queries.strata import waiting_to_be_randomised
from bot.storage.queries.visits import Visits
from bot.storage.staff import site_names, staff_chats
from bot.storage.turns import alerts
from bot.study.calendar import DAY
from bot.study.conditions import Condition
from bot.study.model import ERASED

_DAYS_AHEAD = 7


def show(db: Connection, context: Context, error: str = "", link: str = "") -> web.Response:
    served, now, member = context.served, context.served.clock(), context.member
    context.caller(db).log_view("today's work")
    shows_all = context.text("show") == "all"
    with snapshot(db):
        visits, health = Visits(db, served.study, now), adherence.health(db, served.folder, now)
        everything, horizon = worklist.open_visits(db, now), to_ms(now + _DAYS_AHEAD * DAY)
        versions = visits.study.versions
        for_staff = [it for it in everything if versions[it.instrument, it.version].is_for_staff]
        asked = (it for it in everything if not versions[it.instrument, it.version].is_for_staff)
        listed = [each for each in asked if shows_all or each.deadline <= horizon]
        to_follow = [each for each in listed if each.standing not in worklist.LEFT_IN_PEACE]
        paging, file = context.paging(len(to_follow)), visits.study.file
        page = to_follow[paging.offset : paging.offset + ROWS_PER_PAGE]
        newest_first = alerts.waiting(db)[::-1] if member.is_manager else []
        # Notices of erasure must not push a matter of safety off the page.
        raised = sorted(newest_first, key=lambda each: each.alert == ERASED)
        listed_alerts = {str(each.id) for each in raised[:ROWS_PER_PAGE]}
        if (note := context.form.get("note")) and context.form.get("alert") not in listed_alerts:
            context.remarks = [f"Not saved: your note “{note}”. Its alert is no longer listed."]
        return context.render(
            "today.html",
            400 if error else 200,
            error=error,
            link=link,
            trouble=() if health.is_well else health_in_words(health, served.study.timezone),
            alerts=raised,
            has_unseen=member.is_manager and bool(site_names.unseen_alerts(db)),
            standings=worklist.standings(db, [each.participant for each in raised], now),
            rules=_rules_to_show(visits),
            titled={each.id for each in file.alerts if each.title},
            has_alerts=file.raises_alerts,
            is_linked=staff_chats.is_linked(db, member),
            has_telegram=not file.web or bool(meta.bot_username(db)),
            has_mail=bool(file.web and file.web.mail_from),
            gets_mail=bool(staff_chats.mail_address(db, member.id)),
            screened=adherence.waiting_for_staff(db),
            to_randomise=waiting_to_be_randomised(db, file),
            trial_warnings=trial_warnings(db, file, member.site),
            approves=file.needs_approval,
            has_fields=bool(file.fields),
            undated=worklist.waiting_for_a_date(db, visits),
            due=list(worklist.in_detail(db, visits.study, page)),
            for_staff=[(each, from_ms(each.deadline)) for each in for_staff[:ROWS_PER_PAGE]],
            for_staff_total=len(for_staff),
            in_peace={
                each.participant: each.standing
                for each in listed
                if each.standing in worklist.LEFT_IN_PEACE
            },
            names=questionnaires(db, context).names,
            paging=paging,
            shows_all=shows_all,
            days_ahead=_DAYS_AHEAD,
            most=ROWS_PER_PAGE,
        )


def _rules_to_show(visits: Visits) -> dict[str, Condition]:
    """Beside a person's id, a rule that names a blinded field would spell out its value."""
    study, shown = visits.study, visits.fields().keys()
    rules = {each.id: study.condition(each.when) for each in study.file.alerts}
    return {name: rule for name, rule in rules.items() if shown >= {*rule.fields}}


def acknowledge(db: Connection, context: Context) -> web.Response:
    number, note = whole_number(context.form.get("alert", "")) or 0, context.form.get("note", "")
    if alerts.numbered(db, number) is None:
        lost = f" Not saved: your note “{note}”." * bool(note)
        raise RefusalError(404, f"That alert is no longer there.{lost}")
    try:
        said = team.acknowledge(context.caller(db), number, note)
    except UserError as error:
        return show(db, context, str(error))
    return context.done([said], "/today")


def link_telegram(db: Connection, context: Context) -> web.Response:
    try:
        link = team.link_telegram(context.caller(db), context.member.name)
    except UserError as error:
        return show(db, context, str(error))
    return show(db, context, link=link)


def set_mail_address(db: Connection, context: Context) -> web.Response:
    typed = None if "stop" in context.form else context.form.get("address", "")
    try:
        said = team.set_mail_address(context.caller(db), context.member.name, typed)
    except UserError as error:
        return show(db, context, str(error))
    return context.done([said], "/today")


def unlink_telegram(db: Connection, context: Context) -> web.Response:
    team.unlink_telegram(context.caller(db), context.member.name)
    return context.done(["Your Telegram is told of no more alerts."], "/today")
