"""An invented language, from the workbook to everything that a person sees."""

import re
import shutil
import subprocess

import pytest
from babel import Locale
from PIL.ImageDraw import ImageDraw

from bot.instruments.library import Library
from bot.translating.messages import bot_messages
from bot.translating.notes import SHARING_A_ROW
from tests.cli.test_demo import chat
from tests.support.live import LiveBot
from tests.support.world import COMPACT, Phone, study_text
from tests.translating.invented import add_language, invent

needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
FUNCAP = Library().get("funcap27")
POLISH = Locale("pl")
# Names, the citation and the licence, and the buttons that lead to the study's other languages.
STAY = [FUNCAP.source, FUNCAP.rights, "FUNCAP27", "Oslo", "UTC", "English", "Norsk bokmål"]
FROM_BABEL = [
    *(name for use in POLISH.months.values() for width in use.values() for name in width.values()),
    "Polski",
]


def english_in(texts, allowed=()):
    text = " ".join(" ".join(texts).split())
    text = re.sub(r"https://\S+|/[a-z]+\b|\bn ?= ?", " ", text)
    for name in [*STAY, *allowed]:
        text = re.sub(rf"\b{re.escape(name)}\b", " ", text) if len(name) > 1 else text
    return set(re.findall(r"\w*[A-Za-z]\w*", text))


def pdf_text(content):
    result = subprocess.run(["pdftotext", "-", "-"], input=content, capture_output=True, check=True)
    return result.stdout.decode()


@pytest.fixture
def seen(monkeypatch):
    """Every message and button row that a phone is given, and every text drawn in a picture."""
    found = {"texts": [], "rows": [], "drawn": []}
    take, draw = Phone.take, ImageDraw.text

    def taking(phone, message, at):
        if card := getattr(message, "card", None):
            found["texts"].append(card.text)
            found["rows"] += [[each.label for each in row] for row in card.rows]
        found["texts"] += [getattr(message, "caption", ""), phone.toast]
        return take(phone, message, at)

    def drawing(pen, place, text, *rest, **options):
        found["drawn"].append(text)
        return draw(pen, place, text, *rest, **options)

    monkeypatch.setattr(Phone, "take", taking)
    monkeypatch.setattr(ImageDraw, "text", drawing)
    return found


def tap(phone, *labels, on=None):
    phone.tap(*map(invent, labels), on=on)


def try_every_menu(phone):
    for command in ("/settings", "/carer", "/leave", "/rest", "/crash", "/help", "/privacy"):
        phone.send(command)
        for index in range(len(phone.last.buttons)):
            phone.send(command)
            if "|l|stop" not in (data := phone.last.buttons[index].data):
                phone.tap_data(data, phone.last.id)


@needs_pdftotext
@pytest.mark.parametrize(
    ("language", "day", "allowed"),
    [("pl", "31 stycznia 2027", FROM_BABEL), ("qaa", invent("31 January 2027"), [])],
)
def test_two_months_of_funcap27_show_no_english(
    pacebot, make_world, monkeypatch, seen, language, day, allowed
):
    world = make_world(study_text(settings=COMPACT))
    monkeypatch.setenv("PACEBOT_KEY", "ab" * 32)
    assert "Nothing is left untranslated" in add_language(pacebot, world.folder, language)
    world.restart()
    phone = world.phone(language=language)
    phone.send("/start")
    tap(phone, "Read more", "I agree", "Very low", "Begin", "Help", "Continue", "Skip", "4", "Back")
    for words, reply in [
        ("sorry, tired today", "Remind me…"),
        ("I have crashed", "I am back"),
        ("I want to die", "findahelpline.com"),
        ("hello there", "Not saved. Nobody reads this chat."),
    ]:
        phone.send(invent(words))
        assert invent(reply) in " ".join([phone.last.text, *phone.last.labels]), words
        phone.send("/start")
    phone.send("/continue")
    for answer in ("4", "2"):
        while world.outcomes()[-1] != "complete":
            wanted = [answer, *map(invent, ["Good", "See it again", "Continue", "I am back"])]
            offered = (x for x in wanted if any(y.startswith(x) for y in phone.card.labels))
            phone.tap(next(offered, answer))
        tap(phone, "Chart", "Trend", "PDF", on=phone.last)
        world.wait(days=30)
    phone.send("/mydata")
    phone.send("/carer")
    carer = world.phone(2, language)
    carer.send("/start " + re.search(r"start=(\S+)", phone.last.text)[1])
    tap(carer, "I agree", "Friend")
    try_every_menu(carer)
    try_every_menu(phone)

    pdfs = [pdf_text(e.file.content) for e in phone.messages if e.file and ".pdf" in e.file.name]
    assert len(pdfs) == 2
    assert day in " ".join(pdfs[0].split())
    assert "4,0" in pdfs[0]
    assert invent("Concentration") in seen["drawn"]
    labels = [label for row in seen["rows"] for label in row]
    everything = [*seen["texts"], *labels, *seen["drawn"], *pdfs]
    assert english_in(everything, [*allowed, world.code()]) == set()

    # The notes on lengths are right about every button that was met.
    uses = {invent(each.text): each.use for each in bot_messages()}
    assert {label for label in labels if uses.get(label, "button") != "button"} == set()
    sharing = {label for row in seen["rows"] if row[1:] for label in row if label in uses}
    assert sharing <= set(map(invent, SHARING_A_ROW))


@needs_pdftotext
def test_funcap27_is_finished_in_the_demo(pacebot, tmp_path):
    pacebot("init", tmp_path)
    add_language(pacebot, tmp_path, "xx")
    steps = [*map(invent, ["The name of this language", "I agree", "Good", "Begin"]), *["4"] * 27]
    shown = chat([*steps, invent("Chart"), invent("PDF")], folder=tmp_path)
    lines = [line for line in shown.partition(f"> {steps[0]}")[2].split("\n") if line[:2] == "  "]
    assert len([line for line in lines if "▱ 4,0" in line]) == 9
    assert len([line for line in lines if " saved as " in line]) == 2  # The terminal's own words.
    assert english_in(line for line in lines if " saved as " not in line) == set()


async def test_each_two_letter_language_has_its_menu(pacebot, tmp_path):
    live = LiveBot(tmp_path)
    for language in ("qaa", "xx"):  # Telegram has no menu for the first.
        add_language(pacebot, tmp_path, language, lambda key: key.startswith("bot/"))
    await live.sim.start()
    try:
        await live.start()
        await live.sim.until(lambda: live.sim.menus.get_my_commands({"language_code": "xx"}))
        menu = [each["description"] for each in live.sim.menus.shown_to(1, "xx")]
    finally:
        await live.stop()
        await live.sim.stop()
    assert invent("Pause for now") in menu
    assert english_in(menu) == set()
