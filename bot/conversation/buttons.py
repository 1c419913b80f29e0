"""The data behind buttons. It lives on in people's chats, so a code never changes its meaning."""

import re
from enum import Enum
from typing import NamedTuple

from bot.conversation.cards import Button, Card
from bot.i18n import Translator

_FORMAT = "1"
_NUMBER = re.compile(r"-?[0-9]{1,18}")
# Participant, attempt, step and the item's position.
_AT_ITEM = (int, int, int, int)


class Verb(Enum):
    """Each has a code, and the types of its arguments."""

    # Before joining: language, then the consent text's stamp or a flag, then the link's secret.
    AGREE = "ja", str, str, str
    SHOW_CONSENT = "js", str, int, str
    DECLINE = "jn", str

    # For anyone. The language is for those who have not joined.
    NEED_HELP = "nh", str

    # For the account.
    CURRENT = ("c",)
    RESUME = ("cn",)
    CRASH = ("kq",)
    CRASH_FOR = "k", str
    SETTINGS = "s", str
    SET = "ss", str, str
    CONFIRM_ZONE = "sz", str
    LEAVE = "l", str, int
    MY_DATA = ("md",)
    TREATMENTS = ("tl",)
    SHORTEN = ("sc",)
    EMAIL = "em", str

    # For a participant, whose id comes first.
    RENEW = "ra", int, str, str
    SHOW_RENEWAL = "rs", int, str, int
    DECLINE_RENEWAL = "rn", int
    ENERGY = "e", int, str
    BEGIN = "g", int, str
    CONTINUE = "o", int
    SHOW = "os", int
    REST = "p", int
    REMIND_MENU = "m", int
    SNOOZE = "ms", int, str
    TAKE_UP = "x", int, str
    ANSWER_AS = "w", int, str
    HELP = "h", int
    REPORT = "r", int, str, int
    RESULTS = "rr", int, str
    INVITE_CARER = "fi", int
    CANCEL_LINK = "fc", int
    CARER_MENU = "fm", int, int
    CARER_ACTION = "fa", int, int, str
    LABEL = "fl", int, int
    TREATMENT = "tr", int, str, int

    # For a participant's closed attempt. CHANGE says whether it stands on a note.
    CHANGE = "ch", int, int, int
    CHANGE_MENU = "cm", int, int, int
    CHANGE_DOMAIN = "cd", int, int, int, int
    CHANGE_ITEM = "ci", int, int, int

    # For a step of an attempt.
    CHOOSE = "a", *_AT_ITEM, int
    ENTER = "v", *_AT_ITEM, str
    TICK = "t", *_AT_ITEM, int, int
    SAVE_DRAFT = "d", *_AT_ITEM
    DISCARD_DRAFT = "dx", *_AT_ITEM
    KEEP = "y", *_AT_ITEM
    SKIP = "n", *_AT_ITEM
    BACK = "b", *_AT_ITEM
    PAGE = "q", *_AT_ITEM, int
    KEY = "ky", *_AT_ITEM
    CONFIRM = "cf", *_AT_ITEM, int
    ASK_EACH = "ce", *_AT_ITEM
    BACK_FROM_END = "be", int, int, int
    REVIEW = "u", int, int, int
    FINISH = "z", int, int, int

    def __init__(self, code: str, *types: type) -> None:
        self.code = code
        self.types = types


_BY_CODE = {verb.code: verb for verb in Verb}
_NEVER_TYPED = {
    verb.code for verb in (Verb.AGREE, Verb.SHOW_CONSENT, Verb.CHOOSE, Verb.TICK, Verb.ENTER)
}


class Action(NamedTuple):
    verb: Verb
    arguments: tuple[int | str, ...]


def button(label: str, verb: Verb, *arguments: int | str) -> Button:
    return Button(label, "|".join((_FORMAT, verb.code, *map(str, arguments))))


def help_button(_: Translator) -> Button:
    return button(_("I need help"), Verb.NEED_HELP, _.language)


def quiet_button(_: Translator) -> Button:
    return button(_("Quiet until I'm back"), Verb.CRASH)


def read_action(data: str) -> Action | None:
    """Read a button's data. Anyone can send anything here, so junk gives None."""
    parts = data.split("|")
    verb = _BY_CODE.get(parts[1]) if len(parts) > 1 and parts[0] == _FORMAT else None
    if verb is None or len(parts) - 2 != len(verb.types):
        return None
    pairs = list(zip(verb.types, parts[2:], strict=True))
    if any(kind is int and not _NUMBER.fullmatch(part) for kind, part in pairs):
        return None
    return Action(verb, tuple(kind(part) for kind, part in pairs))


def asks_for_consent(card: Card) -> bool:
    actions = (read_action(each.data) for row in card.rows for each in row)
    return any(each and each.verb in (Verb.AGREE, Verb.RENEW) for each in actions)


def named_buttons(card: Card) -> list[Button]:
    """List the buttons that typing their label can press. A link's secret is never among them."""
    return [
        each
        for row in card.rows
        for each in row
        if each.data.split("|")[1] not in _NEVER_TYPED and not spoken(each.label)[:1].isdigit()
    ]


def spoken(label: str) -> str:
    """Reduce a label to its words: "Low · 6 questions" and "low." are the same."""
    return " ".join(re.findall(r"\w+", label.partition("·")[0].casefold())) or label
