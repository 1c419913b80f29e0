"""Invented people who answer on the real engine, for the documents that they get."""

import re

from bot.conversation.buttons import Verb, read_action
from tests.support.world import COMPACT, schedule_of, study_text

FOUR = ("funcap27", "promis_pf20a", "coop", "whodas12_proxy")
WAYS_ON = (Verb.ENERGY, Verb.BEGIN, Verb.CONTINUE, Verb.ANSWER_AS)


def study(*instruments, settings=""):
    return study_text(schedule_of(*instruments), f"keep_crashes = true\n{settings}\n{COMPACT}")


def join(world, chat_id=1, language="en", link=""):
    phone = world.phone(chat_id, language)
    phone.send(f"/start {link}".strip())
    phone.tap(phone.card.labels[0])
    return phone


def add_carer(world, patient, label="Sweetpea"):
    patient.send("/carer")
    carer = join(world, 2, patient.language, re.search(r"start=(\S+)", patient.last.text)[1])
    carer.send(label)
    return carer


def answer(phone, health, most=1000):
    """Answer what is open. Health runs from 0 to 1, and later items in a section are harder."""
    phone.send("/start")
    while most:
        card = next(each for each in reversed(phone.messages) if not _is_summary(each))
        actions = [(read_action(each.data), each) for each in card.buttons]
        at_item = [action for action, _ in actions if action.verb is Verb.SKIP]
        if at_item:
            phone.send(str(_choice(phone.world, health, *at_item[0].arguments)))
            most -= 1
        elif onward := [each for action, each in actions if action.verb in WAYS_ON]:
            is_energy = read_action(onward[0].data).verb is Verb.ENERGY
            phone.tap_data(onward[-1 if is_energy else 0].data, card.id)
        else:
            return


def _is_summary(message):
    return message.file or any(each.data.startswith("1|r|") for each in message.buttons)


def _choice(world, health, who, attempt, _step, position):
    query = "SELECT instrument, version FROM attempts WHERE participant_id = ? AND number = ?"
    instrument = world.study.versions[world.rows(query, who, attempt)[0]]
    item = instrument.items[position]
    if not item.options:
        return {"h1": 30, "h2": round(24 * (1 - health)), "h3": 6}[item.id]
    alike = [each for each in instrument.items if each.section == item.section]
    ease = 0.25 - 0.5 * alike.index(item) / len(alike) + 0.07 * (position * 7 % 5 - 2)
    options = sorted(item.options, key=lambda each: each.code)
    if instrument.scores[0].direction == "higher_is_worse":
        options.reverse()
    chosen = options[round(min(1, max(0, health + ease)) * (len(options) - 1))]
    return item.options[1].label["en"] if item.id == "h4" else _typed(chosen, instrument)


def _typed(option, instrument):
    return option.code if len(instrument.languages) > 1 else option.label["en"]


def live(world, phones, course):
    """Answer a month at each level of health. None is a month with a crash and no answers."""
    for month, health in enumerate(course):
        if month:
            world.wait(days=30.5)
        if health is None:
            phones[0].send("/crash")
        else:
            for phone in phones:
                answer(phone, health)


def report(phone, kind, attempt=1):
    """Tap a button under a summary of any age."""
    [(who,)] = phone.world.rows("SELECT id FROM participants")
    phone.tap_data(f"1|r|{who}|{kind}|{attempt}", 1)
    return phone.last


def relapse(world, phone):
    live(world, [phone], [0.48, 0.46, 0.42, None, 0.3, 0.31, 0.34])
    world.wait(days=31)
    answer(phone, 0.02, most=3)
    phone.send("/crash")
    world.wait(days=20)
