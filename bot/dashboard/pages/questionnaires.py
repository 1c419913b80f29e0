"""Which questionnaires a study has, and which one a page is about."""

from dataclasses import dataclass

from bot.dashboard.context import Context
from bot.dashboard.words import english
from bot.instruments.model import Instrument, Score
from bot.storage.database.connection import Connection
from bot.storage.turns.definitions import stored_versions


@dataclass(frozen=True)
class Questionnaires:
    names: dict[str, str]  # By id: the scheduled ones first.
    chosen: str  # Empty until the bot has run.
    stored: dict[tuple[str, str], Instrument]

    def versions(self, name: str) -> list[Instrument]:
        """List an instrument's versions, newest first."""
        return [each for each in reversed(self.stored.values()) if each.id == name]


def questionnaires(db: Connection, context: Context) -> Questionnaires:
    stored = stored_versions(db)
    found = {each.id: english(each.name) for each in stored.values()}
    scheduled = [plan.instrument for plan in context.served.study.schedule]
    names = {name: found[name] for name in (*scheduled, *found) if name in found}
    return Questionnaires(names, context.choice("instrument", names, next(iter(names), "")), stored)


def headline_scores(instrument: Instrument) -> list[Score]:
    """List the totals, then the domains. Details are shown only if there is nothing else."""
    shown = [each for each in instrument.scores if each.kind != "detail"] or instrument.scores
    return sorted(shown, key=lambda each: each.kind != "total")
