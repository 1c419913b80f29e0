"""Erasing a participant: wholly, or all but the coded answers that they agreed would stay."""

from bot.protocol.facts import Audited, ErasureReported, FreeTextErased, LinksVoided
from bot.protocol.people.membership import drop_role, withdraw
from bot.protocol.records import Participant
from bot.protocol.turn import News, Turn
from bot.study.fields import SITE


def keeps_answers(turn: Turn, participant: Participant) -> bool:
    """Someone who consented before the study had this setting can still delete everything."""
    return turn.study.file.erasure.keep_answers and participant.agreed_to_keeping


def erase(turn: Turn, participant: Participant, actor: str) -> None:
    (erase_identity if keeps_answers(turn, participant) else erase_wholly)(turn, participant, actor)


def erase_wholly(turn: Turn, participant: Participant, actor: str) -> None:
    """Forget a participant. Storage deletes all their data."""
    _cut_off(turn, participant, actor)
    del turn.state.participants[participant.id]
    turn.record(Audited(actor, "erasure", None, "participant"))


def erase_identity(turn: Turn, participant: Participant, actor: str) -> None:
    """Remove their accounts, and whatever was typed in words or is marked as identifying."""
    _cut_off(turn, participant, actor)
    withdraw(turn, participant, actor)
    participant.is_final, participant.erased_at = True, turn.now
    # A site and an arm are needed for the analysis, also where they have no list of options.
    kept = frozenset(
        name
        for name, kind in turn.study.file.fields.items()
        if kind.type != "text" or kind.options or kind.blinded or name == SITE
    )
    participant.fields = {name: each for name, each in participant.fields.items() if name in kept}
    participant.earlier_plans = {}
    items = frozenset(
        (*version, item.id, item.type == "text")
        for version, instrument in turn.study.versions.items()
        for item in instrument.questions
        if item.type == "text" or item.identifier
    )
    turn.record(Audited(actor, "erasure", participant.id, "identity and free text"))
    turn.record(FreeTextErased(participant.id, kept, items))


def _cut_off(turn: Turn, participant: Participant, actor: str) -> None:
    for seat in turn.state.seats_for(participant):
        drop_role(turn, seat)
        if seat.is_carer and actor == "participant":
            # No label here: it is part of what was erased.
            seat.role.label = None
            turn.inform(seat, News.NO_LONGER_CARER)
    turn.record(LinksVoided(participant.code))
    if turn.study.file.erasure.tell_staff:
        turn.record(ErasureReported(participant.code, participant.fields.get(SITE)))
