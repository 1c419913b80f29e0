"""Every page is a list of blocks: some text, and the buttons or links under it."""

import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Literal, NamedTuple

from aiohttp import web
from markupsafe import Markup

from bot.channels.direction import with_direction
from bot.channels.web.visitor import Visitor
from bot.conversation.cards import Button, Card, Line, Purpose, Row, column, paragraphs
from bot.conversation.commands import command_menu
from bot.conversation.screens.phrases import contact_of
from bot.i18n import Translator
from bot.runtime.throttle import Throttle
from bot.templating import templates_in

_TEMPLATES = Path(__file__).parent / "templates"
STYLE = (_TEMPLATES / "style.css").read_text(encoding="utf-8")
STYLE_PATH = f"/style-{sha256(STYLE.encode()).hexdigest()[:8]}.css"
_environment = templates_in(_TEMPLATES)


class Link(NamedTuple):
    label: str
    path: str


class Box(NamedTuple):
    """The page's one text box."""

    label: str
    kind: Purpose = ""
    action: str = "/"
    text: str = ""


@dataclass(repr=False)
class Block:
    lines: Sequence[Line] = ()
    rows: Sequence[Row] = ()
    action: str = "/"
    name: str = "tap"  # The field that a button's data is sent in.
    number: int | None = None  # Of the stored message.
    links: Sequence[Link] = ()
    picture: Link | None = None
    role: Literal["", "status", "alert", "aside"] = ""
    has_web_addresses: bool = True  # False where the text may repeat what someone typed.
    is_new: bool = False  # The page opens here, and not at its top.


@dataclass(repr=False)
class Page:
    title: str
    blocks: list[Block]
    box: Box | None = None
    hidden: dict[str, object] = field(default_factory=dict)  # Sent with each form.
    card_number: int | None = None
    opens_at_buttons: bool = False  # As a chat does, so that a long question takes no scrolling.
    words: Translator | None = None  # If it is not in the visitor's usual language.


def said(*texts: str | Line) -> Block:
    return Block(paragraphs(*texts))


def of_cards(cards: Sequence[Card]) -> list[Block]:
    return [Block(card.lines, card.rows) for card in cards]


def contact_line(visitor: Visitor) -> str:
    return contact_of(visitor.site.study, visitor.words)


def way_back(visitor: Visitor) -> Block:
    _ = visitor.words
    return Block(links=[Link(_("Back"), visitor.home)])


def link_offer(_: Translator, *lines: str) -> Block:
    return Block(paragraphs(*lines), column(Button(_("My personal link"), "1")), "/link", "make")


def redirect(path: str) -> web.Response:
    return web.Response(status=303, headers={"Location": path})


def refusal(visitor: Visitor, status: int, text: str) -> web.Response:
    _ = visitor.words
    block = Block(paragraphs(text), links=[Link(_("Continue"), visitor.home)], role="alert")
    return respond(visitor, Page(_("That did not work"), [block]), status)


def refusal_if_too_often(visitor: Visitor, limit: Throttle) -> web.Response | None:
    """Count this request against its sender, or give a refusal if they have reached the limit."""
    if limit.allows(visitor.sender, visitor.now):
        return None
    _, seconds = visitor.words, limit.seconds_to_wait(visitor.sender, visitor.now)
    text = _.plural(
        "There have been too many tries. Please try again in {count} minute.",
        "There have been too many tries. Please try again in {count} minutes.",
        -(-seconds // 60),
    )
    response = refusal(visitor, 429, text)
    response.headers["Retry-After"] = str(seconds)
    return response


def respond(visitor: Visitor, page: Page, status: int = 200) -> web.Response:
    _, invitation = page.words or visitor.words, visitor.invitation
    hidden = dict(page.hidden)
    if page.box or any(block.rows for block in page.blocks):
        hidden["token"] = visitor.token()
    if not visitor.holder:
        hidden["nonce"] = secrets.token_hex(16)
    if invitation:
        hidden["invitation"] = invitation
    query = f"?invitation={invitation}" if invitation else ""
    # A command from the menu moves on from this page, as a tap on it would.
    menu = f"/menu?seen={hidden['seen']}" if "seen" in hidden else f"/menu{query}"
    commands = "|".join(command_menu(_, visitor.site.study))
    html = _environment.get_template("page.html").render(
        page=page,
        hidden=hidden,
        language=_.language,
        direction=_.locale.text_direction,
        theme=visitor.cookie("theme"),
        style=STYLE_PATH,
        header=[Link(_("Menu"), menu), Link(_("I need help"), f"/help{query}")],
        send=_("Send"),
        laid_out=_laid_out,
        with_commands=partial(_with_commands, commands=commands, menu=menu)
        if visitor.holder
        else Markup,
    )
    response = web.Response(text=html, status=status, content_type="text/html")
    response.enable_compression()
    return response


def _laid_out(lines: Sequence[Line]) -> list[list[Line]]:
    """Group lines into paragraphs, marked with the direction of their script."""
    groups: list[list[Line]] = [[]]
    for line, text in zip(lines, with_direction([line.text for line in lines]), strict=True):
        if text:
            groups[-1].append(Line(text, line.style))
        else:
            groups.append([])
    return [group for group in groups if group]


def _with_commands(html: Markup, commands: str, menu: str) -> Markup:
    """Link each command that a text names to its place in the menu. The text is escaped already."""
    pattern = rf"(?<![^\s(“«\u200f])/({commands})\b(?![/-])"
    return Markup(re.sub(pattern, rf'<a href="{menu}#\1" dir="ltr">/\1</a>', str(html)))  # noqa: S704
