"""Studies as `init` writes them, and people who answer a few questions at a time."""

from pathlib import Path

import bot.study


def template(name="simple"):
    text = (Path(bot.study.__file__).with_name("templates") / f"{name}.toml").read_text("utf-8")
    return text.replace('timezone = "UTC"', 'timezone = "Europe/Oslo"')


def join(world, chat_id=7_100_000_001, code="P1"):
    return world.phone(chat_id).join(energy=None, link=world.invite(code))


def is_question(card):
    return "Skip" in card.labels or "Still so" in card.labels


def item_on(world, card):
    """Give the instrument and the item that a question card asks."""
    who, attempt, _step, position = card.data("Back").split("|")[2:]
    query = "SELECT instrument FROM attempts WHERE participant_id = ? AND number = ?"
    ((name,),) = world.rows(query, int(who), int(attempt))
    return name, world.study.instruments[name].items[int(position)]


def sit(phone, choose=lambda item: 0, energy="Very low", short=False):
    """Answer one burst, and list the instrument of each card. `choose` gives an option's index."""
    world, asked = phone.world, []
    if not any(label.startswith("Good") for label in phone.last.labels):
        phone.send("/start")
    if short and "Shorter cards" in phone.card.labels:
        phone.tap("Shorter cards")
    levels = [each for each in phone.last.labels if each.startswith((energy, "Good"))]
    if not levels:
        return asked
    phone.tap(levels[0])
    while True:
        card = next(each for each in phone.messages[::-1] if "Chart" not in each.labels)
        ways_on = [each for each in card.labels if each in ("Begin", "Theirs, entered by me")]
        if ways_on:
            phone.tap(ways_on[0])
        elif not is_question(card):
            return asked
        else:
            name, item = item_on(world, card)
            asked.append(name)
            phone.tap_data(
                card.buttons[0 if "Still so" in card.labels else choose(item)].data, card.id
            )


def whole_visit(phone, choose=lambda item: 0, days_between=1, **how):
    """Sit until nothing is left, and count the sittings."""
    sittings = 0
    while phone.world.rows("SELECT 1 FROM visits WHERE outcome = 'open'"):
        phone.world.wait(days=days_between if sittings else 0)
        assert sit(phone, choose, **how)
        sittings += 1
    return sittings


def until_next_visit(world):
    while not world.rows("SELECT 1 FROM visits WHERE outcome = 'open'"):
        world.wait(hours=12)


def bedbound(item):
    """Cannot do 21 of FUNCAP27's 27 items."""
    return 2 if item.id in ("a1", "b4", "c7", "e12", "h22", "h24") else 0
