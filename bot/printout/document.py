"""The whole printout: its first page, its parts, and the stamp on every page."""

from collections.abc import Callable, Iterator
from importlib.metadata import version

from bot.channels import CHANNEL_NAMES
from bot.i18n import translator
from bot.printout.consent import consent_part
from bot.printout.content import Entry, Heading, Statement, Table, ToFillIn, facts, listed, said
from bot.printout.data import data_part
from bot.printout.edition import Edition, checksum
from bot.printout.layout import blocks_of
from bot.printout.mails import mail_section
from bot.printout.questionnaires import questionnaires_part
from bot.printout.safety import safety_part
from bot.printout.schedule import schedule_part
from bot.printout.unasked import unasked_part
from bot.reports.document import pages
from bot.reports.document.pages import FOOT, MARGIN, SMALL, TITLE, WIDTH
from bot.reports.drawing import Drawing
from bot.reports.pdf import to_pdf
from bot.reports.undrawable import drawing_fault


def _messages_part(edition: Edition) -> Iterator[Entry]:
    yield from unasked_part(edition)
    yield from mail_section(edition)


PARTS: dict[str, Callable[[Edition], Iterator[Entry]]] = {
    "1. Consent and leaving": consent_part,
    "2. Schedule and burden": schedule_part,
    "3. Questionnaires": questionnaires_part,
    "4. Messages that come unasked": _messages_part,
    "5. Help and alerts": safety_part,
    "6. Data flow, access and retention": data_part,
}


def as_pdf(edition: Edition) -> bytes:
    title = edition.study.say(edition.study.file.title, edition.language)
    entries = {name: list(part(edition)) for name, part in PARTS.items()}
    parts = {name: _pages(name, each) for name, each in entries.items()}
    later = [page for part in parts.values() for page in part]
    fault = drawing_fault(" ".join([title, *(it.text for page in later for it in page.labels)]))
    to_fill_in = sum(isinstance(each, ToFillIn) for part in entries.values() for each in part)

    def opening(own_pages: int) -> list[Drawing]:
        contents = _contents(parts, first_page=own_pages + 1)
        return _pages(title, [*_introduction(edition, to_fill_in, fault), *contents])

    sheets = [*opening(len(opening(1))), *later]
    _stamp(sheets, edition)
    return to_pdf(sheets, title, "en")


def _pages(title: str, entries: list[Entry]) -> list[Drawing]:
    blocks = [*pages.text(title, TITLE), *blocks_of(entries)]
    return list(pages.on_pages([(f"{title} (continued)", blocks)]))


def _introduction(edition: Edition, to_fill_in: int, fault: str) -> Iterator[Entry]:
    study, file, name_of = edition.study, edition.study.file, translator("en").language_name
    yield said("What participants are shown and sent, and what becomes of their data.")
    yield Heading("The study")
    channels = listed((CHANNEL_NAMES[each] for each in edition.channels), "or")
    others = listed(name_of(each) for each in file.languages if each != edition.language)
    language = f"{name_of(edition.language)}."
    if edition.language == "nb":
        language += " pacebot’s own Norwegian is model-written, and awaits a native speaker."
    if others:
        language += f" The study is also offered in {others}, which is not printed here."
    yield from facts(
        {
            "Not research": "People are told nothing of research. Below, “the study” means this "
            "service, and “the team” those who run it."
            if file.personal
            else "",
            "How people answer": f"In an automatic chat on {channels}, one question at a time."
            + " This printout assumes that the study has no Telegram bot." * (not edition.has_bot),
            "Questionnaires": f"{listed(map(edition.name_of, study.instruments.values()))}.",
            "Scores": f"Participants {'can' if file.show_scores else 'cannot'} see their own.",
            "Language of the cards": language,
            "Version": f"Made on {edition.today} by pacebot {version('pacebot')}. The study’s "
            f"checksum is {checksum(study)}, and changes with any of its settings, questionnaires "
            "or translations. The foot of each page repeats this.",
        }
    )
    yield Heading("How to read this")
    yield said(
        "Each grey box is a card: one message as a person sees it, with its buttons. The cards "
        "were made by pacebot, the program that runs the study, from the study’s own files. On a "
        "phone, most buttons stand below one another. The words beside a card explain it, and are "
        "not shown to anyone. People, dates and answers in the examples are invented."
    )
    yield said(
        "A word such as /leave is a command, which people type or choose from a menu. A crash is a "
        "relapse, for which a person can ask the chat for quiet. A carer is someone who answers "
        "about a participant or for them, and calls them by a label such as “Partner”."
    )
    yield said(
        "Not printed are menus and settings, the replies to mistyped answers, the web page’s own "
        "pages for signing in, and the charts and files that a person can ask for."
    )
    yield Statement(
        "Still to do:",
        f"Only the study team can answer the {to_fill_in} points that are marked “To fill in”, "
        "mainly in part 6, there or in an attachment.",
    )
    if fault:
        yield Statement(
            "Warning:",
            f"This printout shows {fault}. People see the text as it was written, so attach that.",
        )


def _contents(parts: dict[str, list[Drawing]], first_page: int) -> list[Entry]:
    rows = []
    for name, part in parts.items():
        rows.append([name, str(first_page)])
        first_page += len(part)
    return [Heading("Contents"), Table(["Part", "Page"], rows)]


def _stamp(sheets: list[Drawing], edition: Edition) -> None:
    stamp = (
        f"pacebot {version('pacebot')} · checksum {checksum(edition.study)} · {edition.language} · "
        f"{edition.today} · consent version {edition.study.file.consent.version}"
    )
    for number, page in enumerate(sheets, 1):
        page.lines(SMALL.wrap(stamp, WIDTH - 70, most_lines=3), MARGIN, FOOT + 8, SMALL)
        page.label(f"Page {number} of {len(sheets)}", page.right, FOOT + 8, SMALL, "right")
