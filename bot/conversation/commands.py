"""The commands that people can type, as a channel's menu and /help list them."""

from bot.conversation.buttons import Verb, button, help_button
from bot.conversation.cards import Card, Line, column, paragraphs
from bot.conversation.screens.phrases import contact_of
from bot.conversation.turn import Chat
from bot.i18n import Translator
from bot.study.model import Study


def command_menu(_: Translator, study: Study) -> dict[str, str]:
    menu = {
        "start": _("Show the current card"),
        "continue": _("Go on with the questions"),
        "rest": _("Pause for now"),
        "crash": _("Silence until you are back"),
        "report": _("Report something, at any time"),
        "results": _("Your latest scores"),
        "treatments": _("Note a treatment"),
        "settings": _("Language, reminders and more"),
        "carer": _("Invite or manage a carer"),
        "mydata": _("Get all that is held about you"),
        "privacy": _("What is kept, and who sees it"),
        "leave": _("Stop, or delete your data"),
        "help": _("How this works"),
    }
    if not study.takes_reports:
        del menu["report"]
    if not study.file.keep_treatments:
        del menu["treatments"]
    return menu


def read_command(text: str) -> tuple[str, str] | None:
    """Split "/start@name secret" into the command and what follows it."""
    if not text.strip().startswith("/"):
        return None
    word, *rest = text.split(maxsplit=1)
    return word[1:].partition("@")[0].lower(), "".join(rest).strip()


def show_help(chat: Chat) -> None:
    _ = chat.words
    commands = command_menu(_, chat.turn.study)
    menu = [Line(f"/{name} – {text}") for name, text in commands.items() if name != "help"]
    lines = paragraphs(
        _("Every answer is saved as you give it. To stop, put the phone down."),
        menu,
        contact_of(chat.turn.study, _),
        _("Nobody reads this chat. In an emergency, call your local emergency number."),
    )
    chat.offers_help = False
    chat.note(Card(lines, column(help_button(_), button(_("Continue"), Verb.RESUME))))
