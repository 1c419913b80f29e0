"""What people and staff meant to do in a fault run, compared with what is stored and mailed."""

from collections import Counter
from itertools import pairwise

from bot.instruments.scoring import score
from tests.support.answering import FUNCAP

_LOGGED = {"fields_set": "fields", "randomisation": "randomisations"}


def stored(stage):
    for who, attempt, item, value, revision, source in stage.rows(
        "SELECT participant_id, attempt, item, value, revision, source FROM answers"
    ):
        kind = "corrections" if source != "chat" else "changed answers" if revision else "answers"
        yield kind, who, attempt, FUNCAP.positions[item] + 1, int(value)
    for who, action, reason in stage.rows("SELECT participant_id, action, reason FROM audit"):
        if action == "note":
            yield "notes", who, reason
        elif action in _LOGGED:
            yield _LOGGED[action], who


def wrong_totals(stage, people):
    """List the finished attempts whose total is not that of the values last chosen."""
    rows = stage.rows("SELECT participant_id, attempt, value FROM scores WHERE score = 'total'")
    totals = {(who, attempt): value for who, attempt, value in rows}
    for each in people:
        for attempt in each.finished_attempts:
            chosen = {
                FUNCAP.items[place - 1].id: value
                for (its_attempt, place), value in each.latest.items()
                if its_attempt == attempt
            }
            if totals.get((each.participant, attempt)) != score(FUNCAP, chosen)["total"].value:
                yield each.participant, attempt


def unknown_on_the_web(stage, on_the_web):
    """List the accounts that nobody uses, as when one person has joined twice."""
    rows = stage.rows(
        """SELECT participant_id FROM roles JOIN accounts ON accounts.id = account_id
        WHERE address LIKE 'web:%'"""
    )
    return sorted({who for (who,) in rows} - {each.participant for each in on_the_web})


def carried_visits(stage):
    """Give participant, visit and channel of each that was finished after its deadline."""
    return stage.rows(
        """SELECT participant_id, visits.visit, min(channel)
        FROM visits JOIN answers USING (participant_id, attempt)
        JOIN attempts USING (participant_id)
        WHERE attempts.number = attempt AND outcome = 'complete'
            AND NOT in_window AND aids LIKE '%carried%' AND source = 'chat'
        GROUP BY 1, 2 HAVING count(DISTINCT item) = ?""",
        len(FUNCAP.items),
    )


def wrongly_carried(stage, people, on_the_web, days_in_a_window):
    """Everyone kept answering, so no visit may be cut short. The slow ones must be carried."""
    carried = {(who, visit) for who, visit, _channel in carried_visits(stage)}
    for each in on_the_web:
        if ((each.participant, "baseline") in carried) != (each.days > days_in_a_window):
            yield f"The baseline of {each.participant}, answered on {each.days} days"
    ids = {each.participant for each in people}
    for who, visit in stage.rows(
        "SELECT participant_id, visit FROM visits WHERE outcome = 'partial'"
    ):
        if who in ids:
            yield f"{visit} of {who} was closed half answered"


def reminders_due(on_the_web):
    """One for each day after a person's first, but for those that were killed as they left."""
    return Counter({each.address: each.days - 1 - each.reminders_cut_off for each in on_the_web})


def reminders_received(mail):
    return Counter({address: len(its) for address, its in mail.reminders_to.items()})


def codes_doubled(mail, starts):
    """A code that was on its way may be sent again, but only after a restart."""
    for address, times in mail.times_of_codes.items():
        for first, second in pairwise(times):
            if not any(first < start < second for start in starts):
                yield address


def mail_counts(mail, on_the_web):
    codes = [len(its) for its in mail.codes_to.values() if its]
    return Counter(
        {
            "reminders": reminders_received(mail).total(),
            "reminders killed as they left and not sent again": sum(
                each.reminders_cut_off for each in on_the_web
            ),
            "codes": len(codes),
            "further copies of a code": sum(codes) - len(codes),
            "mails taken and not yet confirmed at a kill": mail.unconfirmed,
        }
    )


def wrong_allocations(stage, staff):
    """The commands came one after another, so the table alone says who must have which row."""
    rows = {site: iter(its) for site, its in staff.table.items()}
    due = {who: next(rows[site]) for who, site in staff.randomised.items()}
    used = stage.rows(
        """SELECT participants.id, kit, arm, fields ->> 'arm'
        FROM allocations LEFT JOIN participants USING (code) WHERE used_at NOT NULL"""
    )
    expected, found = (
        Counter((who, kit, arm, arm) for who, (kit, arm) in due.items()),
        Counter(used),
    )
    yield from (f"Not stored: {each}" for each in expected - found)
    yield from (f"Stored, and not due: {each}" for each in found - expected)
    kits = {(who, kit) for who, kit, *_arms in used}
    yield from (
        f"Printed, and not stored: {each}" for each in staff.kits_printed if each not in kits
    )
