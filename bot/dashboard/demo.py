"""The demo's dashboard: the chat's own database, with an invented cohort added."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import get_args

from bot.clock import Clock
from bot.dashboard.app import serving
from bot.dashboard.served_study import ServedStudy
from bot.invented.cohort import Recipe, fill
from bot.invented.household import invented_chat_id
from bot.protocol.records import RoleKind
from bot.protocol.visits.example import first_year
from bot.simulator import loopback
from bot.storage.database import audit
from bot.storage.database.key import Key
from bot.storage.database.meta import mark_invented
from bot.storage.staff import members
from bot.study.calendar import DAY
from bot.study.model import Study

_MONTHS = 7
_FEWEST_PEOPLE, _MOST_PEOPLE = 8, 40
_MOST_ANSWERS = 8000  # A few seconds' work, so long questionnaires get fewer people.


@asynccontextmanager
async def demo_dashboard(
    study: Study, key: Key, clock: Clock
) -> AsyncIterator[tuple[ServedStudy, str, str]]:
    """Serve the dashboard on loopback, and give its address and a manager's secret."""
    served = ServedStudy(study.folder, key, study.file, is_invented=True, clock=clock)
    await served.run(mark_invented)
    secret = await served.run(members.add, "coordinator", "manager", audit.COMMAND_LINE, clock())
    async with serving(served, loopback.ADDRESS, 0) as url:
        yield served, url, secret


async def invent_cohort(served: ServedStudy, study: Study) -> list[int]:
    """Add invented people, and list their chats. They are frozen, so that jumps stay quick."""
    now, months = served.clock(), _MONTHS
    while months > 1 and _answers_each(study, months) * _FEWEST_PEOPLE > _MOST_ANSWERS:
        months -= 1
    people = max(_FEWEST_PEOPLE, _MOST_ANSWERS // max(1, _answers_each(study, months)))
    span = months * 30 * DAY
    recipe = Recipe(min(people, _MOST_PEOPLE), now - span, now, joins_within=span * 0.6)
    await served.run(fill, study, recipe, frozen=True)
    return [
        invented_chat_id(index, kind)
        for index in range(recipe.people)
        for kind in get_args(RoleKind)
    ]


def _answers_each(study: Study, months: int) -> int:
    occasions = (each for each in first_year(study) if each.days_after_joining < 30 * months)
    return sum(each.own_questions + each.carer_questions for each in occasions)
