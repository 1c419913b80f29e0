"""The part on data: its flow, access and retention, as this study's settings decide them.

Each topic is a plain list of statements. To say more, add one under its condition.
"""

from collections.abc import Callable, Iterator

from bot.errors import counted
from bot.printout.content import Entry, Heading, Statement, ToFillIn, listed, said
from bot.printout.edition import Edition
from bot.storage.staff.members import FEWEST_PEOPLE, IDLE_LIMIT, SESSION_LIMIT
from bot.storage.turns.web_keys import MAILED_LIFE
from bot.storage.turns.web_pages import EARLIER_KEPT
from bot.study.fields import SITE

Statements = Iterator[Statement | ToFillIn]
_AS_TYPED = "Free text is kept as it is typed, also if it holds names or words of distress."


def data_part(edition: Edition) -> Iterator[Entry]:
    yield said(
        "This is material for a data protection assessment. It says what the software does with "
        "this study’s settings, and does not claim that the study complies with any law or "
        "standard. The data is about health. It is pseudonymous, not anonymous."
    )
    for title, statements in _TOPICS.items():
        yield Heading(title)
        yield from statements(edition)


def _responsibility(edition: Edition) -> Statements:
    study, file = edition.study, edition.study.file
    if file.personal:
        run_by = study.say(file.personal.run_by, edition.language)
        yield Statement("Run by:", f"People are told “{run_by}”, and nothing of research.")
    if contact := study.say(file.contact, edition.language):
        yield Statement("Contact shown to participants:", contact)
    else:
        yield ToFillIn("A contact for participants. The study names none, so none is shown.")
    yield ToFillIn("The data controller, and the data protection officer.")
    yield ToFillIn("The purpose, and the legal basis for processing health data.")
    yield ToFillIn("Who takes part, how many, and how their capacity to consent is judged.")
    for instrument in study.instruments.values():
        if instrument.needs_permission:
            yield ToFillIn(f"The permission to use {edition.name_of(instrument)}.")
    if file.raises_alerts:
        yield ToFillIn("Who looks at alerts, how often, and what they then do.")


def _flow(edition: Edition) -> Statements:
    web = edition.study.file.web
    yield Statement(
        "The study’s machine:",
        "pacebot runs on one machine that the study controls. It sends nothing to its authors, and "
        "uses no outside service but any that is named here.",
    )
    if edition.has_bot:
        yield Statement(
            "Telegram:",
            "Each question, answer, summary and file in a Telegram chat passes through Telegram’s "
            "servers, and is kept there with the person’s Telegram identity. Bot chats are not "
            "end-to-end encrypted.",
        )
    if web:
        yield Statement(
            "The web page:",
            f"Answers go from the person’s browser to {web.url}, and not through Telegram. The "
            "page has no scripts or tracking, and loads nothing from elsewhere. A cookie keeps the "
            "person signed in. pacebot holds internet addresses only in memory, to limit requests. "
            "The web server in front of it is the study’s own, and sees everything.",
        )
    if web and web.mail_from:
        yield Statement(
            "E-mail:",
            f"Mail from {web.mail_from} goes through the study’s mail server. It names no "
            "questionnaire, answer or score. Mail providers see who writes to whom and when, the "
            "link that signs the person in, and the study’s contact.",
        )
    yield Statement(
        "Staff’s pages:",
        "Staff read the data in a browser, in pacebot’s dashboard, or from a script. pacebot does "
        "not encrypt that connection itself: across a network it needs an HTTPS server in front.",
    )
    yield Statement(
        "Exports:",
        "Managers can download the data under participants’ codes, without chat ids or e-mail "
        "addresses. Exports are not encrypted, and hold exact times and any free text.",
    )
    yield ToFillIn("Where the machine stands, who hosts it, and the agreement with them.")
    if edition.has_bot:
        yield ToFillIn("The basis for passing data to Telegram, which may hold it abroad.")
    yield ToFillIn("What any web server in front of pacebot logs, and for how long.")
    if edition.has_mail:
        yield ToFillIn("The mail provider, and the agreement with them.")
    yield ToFillIn("Where exports are kept, and who receives them, in which countries.")


def _stored(edition: Edition) -> Statements:
    file = edition.study.file
    yield said(
        "People’s data is in one database, encrypted with SQLCipher (AES-256), as its backups are. "
        "The key is kept outside the study’s folder, where the running program can read it. A "
        "file beside the backups, under the same key, lists erasures, withdrawals and the like, so "
        "that restoring a backup does not undo them."
    )
    yield Statement(
        "Participant:",
        "A code, which is random or an id of the team’s own. The dates of joining and leaving and "
        "why they left, language, time zone, settings, and each consent.",
    )
    yield Statement(
        "Someone who is invited:",
        "Their code and any fields that staff have set, also if they never agree.",
    )
    if edition.has_bot:
        yield Statement(
            "Telegram account:",
            "The chat’s id, by which Telegram knows the person. No name, username or phone number.",
        )
    if file.web:
        address = " An e-mail address, if the person gives one." * edition.has_mail
        yield Statement(
            "Web account:",
            f"What stands on the person’s page, and the last {EARLIER_KEPT} notes that came "
            f"unasked. Links and cookies are stored only as hashes.{address}",
        )
    yield Statement(
        "Answers:",
        "Each answer and correction, with its time, the energy level and who gave it. Scores, each "
        "visit’s outcome, the reminders delivered, and whether the person has asked for quiet.",
    )
    yield from _identifying(edition)
    if file.fields:
        names = (f"“{name}”" + " (blinded)" * kind.blinded for name, kind in file.fields.items())
        yield Statement("Fields that staff set:", f"{listed(names)}, with each earlier value.")
    if file.randomisation:
        yield Statement("Allocations:", "The whole table, and who got which row and kit, and when.")
    if file.screening:
        yield Statement("Screening:", "Its answers and result, also of those who do not pass.")
    if file.keep_crashes:
        yield Statement("Crashes:", "When each period of quiet began and ended, and who asked.")
    if file.keep_treatments:
        yield Statement("Treatments:", "Each name as it was typed, what happened, and the date.")
    if edition.has_alerts:
        yield Statement("Alerts:", "Which one, when, and who acknowledged it with what note.")
    yield Statement(
        "Carer:", "If one is linked: their account, consent, permissions and name for the person."
    )
    yield Statement(
        "Staff:",
        "Their names and roles, their notes, reasons and messages, and the address of a manager "
        "who is told of alerts. An audit log records consent, erasure, staff actions, exports, and "
        "views of an individual’s data.",
    )
    yield Statement("Not stored:", "Voice messages, pictures, and any other text that people type.")
    yield ToFillIn("Where any list that links codes to names is kept, and who can read it.")


def _identifying(edition: Edition) -> Statements:
    places = [
        f"Question{'s' * bool(names[1:])} {listed(names)} in {edition.name_of(instrument)}"
        for instrument in edition.study.instruments.values()
        if (names := [it.id for it in instrument.questions if it.identifier or it.type == "text"])
    ]
    if places:
        yield Statement("Answers that can identify a person:", f"{'; '.join(places)}. {_AS_TYPED}")
    else:
        yield Statement("Free text:", "No question asks for any.")


def _access(edition: Edition) -> Statements:
    file = edition.study.file
    blinded = listed(f"“{name}”" for name in file.blinded)
    withheld = ["their scores"] * (not file.show_scores) + ["blinded fields"] * bool(blinded)
    withheld += ["alerts about their carer’s distress"] * file.safety.alert_staff
    yield Statement(
        "A participant:",
        "All about themself, through /mydata, with their carer’s answers and staff’s notes."
        + f" They do not see {listed(withheld, 'or')}." * bool(withheld),
    )
    yield Statement(
        "A carer:",
        "The answers that they gave as a carer. With the participant’s permission, the answers of "
        f"a questionnaire that they help with{', and the scores' * file.show_scores}. The carer of "
        "someone with no account acts for them: they can read all that the person could, once they "
        "declare that they have permission, and can withdraw them or delete their data.",
    )
    yield Statement(
        "Staff who are viewers:",
        "By code: which visits each person has answered, how any screening ended, why they left, "
        f"and fields that are not blinded. Scores only as aggregates of {FEWEST_PEOPLE} or more "
        "people, which does not guarantee anonymity."
        + " Whether a visit applies to someone can give away what its condition names, also an "
        "answer or a blinded field." * any(plan.only_if for plan in file.schedule),
    )
    yield Statement(
        "Staff who are managers:",
        "Also each person’s answers, scores, alerts, notes and messages, and exports. They can "
        "write to people, correct and enter answers, and move a participant to another account.",
    )
    if SITE in file.fields:
        yield Statement("Sites:", "A viewer or manager can be limited to one site’s participants.")
    yield Statement(
        "Staff who are administrators:",
        "As managers. They can also change the study and its staff, and download a backup.",
    )
    if blinded:
        yield Statement(
            "Blinding:",
            f"The dashboard and ordinary exports do not show {blinded}. A manager can unblind one "
            "person, with a reason. An administrator, or whoever holds the key, can export it for "
            "everyone or end the blinding. The audit log shows each of these.",
        )
    yield Statement(
        "Whoever holds the key and the files:",
        "Everything, also the accounts’ addresses. They can alter the audit log.",
    )
    if edition.has_bot:
        yield Statement(
            "On Telegram:",
            "Anyone who can open a person’s Telegram can read their chat and act as them. Whoever "
            "holds the bot’s token can read new messages to it, and write as the bot.",
        )
    if file.web:
        mailbox = f" So can anyone with a link mailed in the last {MAILED_LIFE.days} days."
        yield Statement(
            "On the web page:",
            "Anyone who has a person’s browser or personal link can read their answers and act as "
            f"them.{mailbox * edition.has_mail}",
        )
    yield Statement(
        "Staff’s logins:",
        f"Each has a personal secret, and no second factor. A login ends after "
        f"{IDLE_LIMIT.seconds // 60} idle minutes, or after {SESSION_LIMIT.seconds // 3600} hours.",
    )
    yield ToFillIn("Who has each role, and who holds the key and can reach the machine.")


def _retention(edition: Edition) -> Statements:
    file, kept = edition.study.file, edition.study.file.backups.keep
    yield Statement(
        "The database:",
        "Data stays until a person or the team erases it. pacebot deletes no answers by itself, "
        "not even when the study ends.",
    )
    yield Statement(
        "Backups:",
        f"One is made each day on the same machine, and the last {kept} are kept."
        if kept
        else "pacebot makes no daily backups for this study.",
    )
    yield Statement("Withdrawal:", "Nothing more is asked. The answers stay.")
    whole = "A person can delete their data themself, at once, and the team can do it for them."
    if file.erasure.keep_answers:
        whole = "The team can delete all of a person’s data."
        yield Statement(
            "Deletion by the person:",
            "It removes their account and address, typed text, answers marked as identifying, text "
            "fields other than a site or an arm, and staff’s notes, reasons and messages. Their "
            "code, consent, other answers and fields, scores and audit entries stay, as the "
            "consent card says. These remain personal data wherever a list links the code to a "
            "name." + " Telegram’s terms for bots ask for deletion on request." * edition.has_bot,
        )
        yield ToFillIn("The legal basis for keeping coded answers after a request for deletion.")
    yield Statement(
        "Erasure:",
        f"{whole} That removes their answers, scores, consent and fields, what staff wrote about "
        "them, and their account unless it also acts for someone else. A count remains, with audit "
        "entries that name nobody, and a hash that keeps a restored backup from bringing them "
        "back. Erasing a carer removes the carer’s identity, and their answers stay with the "
        "participant.",
    )
    if file.erasure.tell_staff:
        yield Statement(
            "After an erasure:",
            "The person’s code and site are kept until a manager acknowledges them, so that the "
            "team can clear its own lists.",
        )
    beyond = ["the chat on Telegram"] * edition.has_bot + ["sent e-mails"] * edition.has_mail
    beyond += ["exports", "backups made by hand or before an upgrade or restore"]
    beyond += ["old encrypted blocks on a disk"]
    daily = f" Daily backups hold the data until pacebot has run for {counted(kept, 'more day')}."
    yield Statement(
        "Limits of erasure:", f"It cannot reach these: {'; '.join(beyond)}.{daily * bool(kept)}"
    )
    yield ToFillIn("How long the data, backups and exports are kept, and who then deletes them.")
    yield ToFillIn("How an erasure is carried over to exports, and how a breach is handled.")


def _limits(edition: Edition) -> Statements:
    yield said(
        "pacebot gives no diagnosis. It has had no outside security review, and its authors have "
        "not tested it with patients"
        + ", or against Telegram’s own servers" * edition.has_bot
        + "."
    )
    yield ToFillIn("The team’s own pilot, and its assessment of the risks that remain.")


_TOPICS: dict[str, Callable[[Edition], Statements]] = {
    "Responsibility and purpose": _responsibility,
    "Where data goes": _flow,
    "What is stored": _stored,
    "Who can read what": _access,
    "Retention and deletion": _retention,
    "Limits": _limits,
}
