"""A calendar file with someone's coming dates. It holds no secret, and names no questionnaire."""

from datetime import UTC, datetime, timedelta
from itertools import islice

from aiohttp import web

from bot.channels.web.files import as_response
from bot.channels.web.page import refusal
from bot.channels.web.visitor import Visitor, derived
from bot.conversation.cards import File
from bot.protocol.tasks import may_answer
from bot.protocol.turn import Turn
from bot.protocol.visits.schedule import is_past_the_end, remaining, window_of
from bot.storage.database.connection import Connection, snapshot
from bot.storage.turns.states import StoredState
from bot.storage.turns.web_keys import Holder
from bot.study.model import Study

_MOST_DATES = 60


async def send(visitor: Visitor, holder: Holder) -> web.Response:
    from icalendar import Alarm, Calendar, Event  # It takes memory, and few ask for it.

    _, site = visitor.words, visitor.site
    moments = await site.queue.insist(_openings, site.study, holder, visitor.now)
    if not moments:
        return refusal(visitor, 404, _("No dates are planned for you now."))
    calendar, title = Calendar(version="2.0", prodid="-//pacebot//EN"), _("Questions are ready")
    for moment in moments:
        event, alarm = Event(), Alarm(action="DISPLAY", description=title)
        alarm.add("trigger", timedelta())
        # The same date has the same id, so a second import makes no copies.
        event.add("uid", derived(holder.address, moment.isoformat()))
        event.add("dtstamp", visitor.now)
        event.add("dtstart", moment.astimezone(UTC))
        event.add("summary", title)
        event.add("description", site.channel.url)
        event.add_component(alarm)
        calendar.add_component(event)
    return as_response(File("document", "dates.ics", calendar.to_ical(), ""))


def _openings(db: Connection, study: Study, holder: Holder, now: datetime) -> list[datetime]:
    """A visit with a condition is left out: it may never come, and could give an arm away."""
    with snapshot(db):
        stored = StoredState(db)
        account = stored.load_account(holder.address)
        turn = Turn(study=study, state=stored.state, now=now)
        moments = {
            window.opens_at
            for seat in (stored.state.seats_of(account) if account else ())
            if seat.participant.status == "active"
            for visits in remaining(turn, seat.participant)
            for visit in islice(visits, _MOST_DATES)
            if may_answer(seat, study.instruments[visit.series.instrument])
            if not (visit.series.plan.only_if or is_past_the_end(turn, seat.participant, visit))
            if (window := window_of(turn, seat.participant, visit)) and window.opens_at > now
        }
    return sorted(moments)[:_MOST_DATES]
