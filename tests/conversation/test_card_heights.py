"""Every shipped compact card fits a small phone, as the demo's page draws it in a real browser."""

import re
from itertools import product

import aiohttp

from bot.channels.telegram.rendering import message_parts
from bot.instruments.library import Library
from bot.simulator.controls import CHAT_IDS
from bot.simulator.page import add_chat_page
from tests.browser import SMALL_PHONE, open_page
from tests.simulator.toy import Toy
from tests.support.protocols import entry
from tests.support.slow import until_next_visit
from tests.support.world import COMPACT, schedule_of, study_text

MEASURE = """async () => {
    await document.fonts.ready;
    return [...document.querySelectorAll(".card")].map((card) => ({
        text: card.innerText,
        height: card.getBoundingClientRect().height,
        cut: [...card.querySelectorAll("button")].some((key) => key.scrollWidth > key.clientWidth),
    }));
}"""


class Walk:
    """Goes through an instrument in either language, and collects each card that it meets."""

    def __init__(self, world, phone):
        self.world, self.phone, self.cards = world, phone, set()

    def can(self, code):
        return [each for each in self.phone.card.buttons if each.data.split("|")[1] == code]

    def tap(self, code, index=0):
        self.phone.tap_data(self.can(code)[index].data, self.phone.card.id)
        self.cards.add(self.phone.card.card)

    def to_a_question(self):
        self.cards.add(self.phone.card.card)
        while not (self.can("n") or self.can("cf")):
            self.tap(next(code for code in ("ja", "fl", "e", "w", "g", "o") if self.can(code)))

    def answer(self):
        self.tap("a" if self.can("a") else "v" if self.can("v") else "n")

    def go(self, name):
        for step in range(100):
            self.to_a_question()
            self.tap("h")
            self.to_a_question()
            self.phone.send("what does this mean")
            self.cards.add(self.phone.card.card)
            self.answer()
            if self.world.outcomes(name) != ["open"]:
                return self.change_each_answer()
            self.tap("b")
            self.tap("y")
            if step in (2, 5):
                self.world.wait(days=1)
        raise AssertionError("it never ended")

    def run_out_of_time(self):
        self.world.wait(days=28)
        self.to_a_question()
        self.answer()
        self.world.wait(days=60)
        self.cards.update(each.card for each in self.phone.reminders if each.buttons)

    def change_each_answer(self):
        self.world.wait(hours=1)
        ((who,),) = self.world.rows("SELECT id FROM participants")
        (instrument,) = self.world.study.instruments.values()
        buttons = [f"cm|{who}|1|0"]
        buttons += [f"cd|{who}|1|{domain}|{page}" for domain in range(9) for page in range(7)]
        buttons += [f"ci|{who}|1|{position}" for position in instrument.positions.values()]
        for data in buttons:
            self.phone.tap_data(f"1|{data}", self.phone.last.id + 1)
            self.cards.add(self.phone.card.card)


def shipped_cards(make_world):
    cards = set()
    # The other forms ask some of these items, and a carer's cards have a line more than others.
    for name in ("funcap55", "promis_pf26", "whodas12_proxy", "coop"):
        for language in Library().get(name).languages:
            world = make_world(study_text(schedule_of(name), COMPACT))
            walk = Walk(world, world.phone(language=language))
            walk.phone.send("/start " + world.invite("P1", "carer").rpartition("=")[2])
            walk.go(name)
            walk.run_out_of_time()
            cards |= walk.cards
    return cards | lighter_cards(make_world)


def lighter_cards(make_world):
    """Lists to confirm, last time's longest answer, short cards and their keys."""
    cards, lighter = set(), ("show_previous = true", "confirm_cannot = true")
    settings = f"keep_treatments = true\n{COMPACT}\nshort_cards = true"
    for name, cannot in (("funcap55", 0), ("promis_pf26", 4)):
        for language, choice in product(Library().get(name).languages, (cannot, 2)):
            world = make_world(study_text(entry(*lighter, instrument=name), settings))
            walk = Walk(world, world.phone(language=language))
            walk.phone.send("/start " + world.invite("P1", "carer").rpartition("=")[2])
            for month in range(3):
                while world.outcomes(name)[month : month + 1] != ["complete"]:
                    if month == 2 and walk.can("e"):
                        walk.phone.tap_data("1|sc", walk.phone.card.id)
                    walk.to_a_question()
                    if month and walk.can("ky"):
                        walk.tap("ky")
                    elif month:
                        walk.phone.send("what does this mean")
                        walk.cards.add(walk.phone.card.card)
                    walk.tap("cf") if walk.can("cf") else walk.tap("a", choice)
                until_next_visit(world)
            cards |= walk.cards
    return cards


async def test_no_card_is_higher_than_600_px_and_no_label_is_cut(make_world):
    cards, toy = shipped_cards(make_world), Toy()
    add_chat_page(toy.sim, toy)
    async with toy.running(), aiohttp.ClientSession() as http, open_page(SMALL_PHONE) as page:
        toy.sim.person(CHAT_IDS["patient"]).send("Hello")
        to_patient = {"chat_id": CHAT_IDS["patient"], "disable_notification": "true"}
        for card in cards:
            (fields,) = message_parts(card)
            url = f"{toy.sim.url}/bot{toy.sim.token}/sendMessage"
            await http.post(url, data=fields | to_patient, raise_for_status=True)
        await page.goto(toy.sim.url)
        await page.locator(".card").nth(len(cards) - 1).wait_for()
        measured = await page.evaluate(MEASURE)
        style = await page.locator(".text").first.evaluate("text => getComputedStyle(text).font")
        assert re.match(r"16px .*Roboto", style)
        assert await page.evaluate("document.fonts.check('16px Roboto')")
        controls = await page.locator(".controls").bounding_box()

    assert len(measured) > 800
    assert [each["text"] for each in measured if each["cut"]] == []
    assert [(each["height"], each["text"]) for each in measured if each["height"] > 600] == []
    assert controls["height"] <= SMALL_PHONE["height"] / 20
