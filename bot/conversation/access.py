"""Who may see what."""

from datetime import datetime

from bot.conversation.state import Account, Role
from bot.instruments.model import Instrument
from bot.study.model import Study


def scores_are_shown(study: Study, account: Account) -> bool:
    return study.file.show_scores and account.show_scores


def may_see_scores(role: Role, instrument: Instrument, started_at: datetime) -> bool:
    """A carer sees their own ratings, and the participant's scores only with leave."""
    if instrument.respondent == "proxy":
        return role.kind == "carer" and started_at >= role.since
    return role.kind == "self" or role.sees_scores
