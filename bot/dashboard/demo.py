"""The demo's dashboard: the chat's own database, with an invented cohort added."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from bot.clock import Clock
from bot.dashboard.app import serving
from bot.dashboard.served_study import ServedStudy
from bot.simulator import loopback
from bot.storage.database import audit
from bot.storage.database.key import Key
from bot.storage.invented.cohort import fill
from bot.storage.invented.label import mark_invented
from bot.storage.invented.recipe import Recipe
from bot.storage.research import staff
from bot.study.model import Study

_WAVES = 8
_FEWEST_PEOPLE, _MOST_PEOPLE = 12, 120
_MOST_ANSWERS = 60_000  # About a second's work, so long questionnaires get fewer people.


@asynccontextmanager
async def demo_dashboard(
    study: Study, key: Key, clock: Clock
) -> AsyncIterator[tuple[ServedStudy, str, str]]:
    """Serve it on loopback, and give its address and a manager's secret."""
    served = ServedStudy(study.folder, key, study.file, is_invented=True, clock=clock)
    await served.run(mark_invented)
    secret = await served.run(staff.add, "coordinator", "manager", audit.COMMAND_LINE, clock())
    async with serving(served, loopback.ADDRESS, 0) as url:
        yield served, url, secret


async def invent_cohort(served: ServedStudy, study: Study) -> None:
    """Add people who stand still, so that a jump in the chat has only its own person to move."""
    days = {plan.instrument: plan.every.most_days for plan in study.file.schedule if plan.every}
    first = next(iter(days.values()), 1)
    # A daily questionnaire beside a yearly one must not bring eight years of days.
    waves = max(1, _WAVES * min(days.values(), default=0) // first)
    answers_each = sum(
        len(each.questions) * (waves * first // days[name] if name in days else 1)
        for name, each in study.instruments.items()
    )
    people = min(_MOST_PEOPLE, max(_FEWEST_PEOPLE, _MOST_ANSWERS // max(1, answers_each)))
    await served.run(fill, study, Recipe(people, waves, frozen=True), served.clock())
