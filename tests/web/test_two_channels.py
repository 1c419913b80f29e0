"""One study on Telegram and on the web at once."""

import csv
import re
from datetime import timedelta

import pytest

from bot.errors import UserError
from tests.support.live import NO_SLIP_GUARD, PATIENCE, answer, join, until_shown
from tests.web.conftest import web_link_on


@pytest.fixture
async def both(stopped):
    return await stopped.start(with_telegram=True)


async def tap(person, *labels):
    for label in labels:
        await person.until(
            lambda label=label: (
                person.card and any(each.startswith(label) for each in person.card.labels)
            ),
            PATIENCE,
        )
        person.tap(label)


async def test_a_patient_on_the_web_has_a_carer_on_telegram(both):
    patient, carer = await both.browser().join(), both.sim.person(2)
    await patient.tap("4")
    await patient.choose("/carer")
    secret = re.search(r"t\.me/\S+=(\w+)", patient.text)[1]
    assert secret not in str(both.rows("SELECT * FROM web_messages"))
    carer.send(f"/start {secret}")
    await tap(carer, "I agree", "Partner")
    await both.until_idle()
    assert "A carer has joined for you" in (await patient.open()).text
    await patient.tap("What my carer may do", "Let them enter my answers")
    await tap(carer, "Help with", "Good", "Theirs, entered by me", "Begin")
    await answer_at(carer, 2, 1)
    assert both.rows("SELECT respondent, channel FROM answers ORDER BY answered_at") == [
        ("self", "web"),
        ("assisted", "telegram"),
    ]


async def answer_at(person, number, value):
    await until_shown(person, f" {number} of 27")
    await answer(person, number, value)


async def test_a_patient_on_telegram_has_a_carer_on_the_web_until_they_say_no(both):
    patient = await join(both.sim.person(1))
    await answer(patient, 1, 4)
    patient.send("/carer")
    await until_shown(patient, "For a web browser:")
    carer = await both.browser().join(web_link_on(patient.card), energy=None)
    await tap(patient, "What my carer may do", "Let them enter my answers")
    await both.until_idle()
    await carer.open()
    await carer.tap("Help with", "Good", "Theirs, entered by me", "Begin", "2")
    assert both.answers() == [4, 2]
    question = await carer.tap("Back")
    await tap(patient, "Stop them entering answers")
    await both.until_idle()
    assert "of 27" not in (await carer.open()).text
    await carer.tap("5", on=question)
    assert both.answers() == [4, 2]


async def test_moving_to_the_web_and_back_in_mid_attempt_loses_nothing(both, pacebot_here):
    person = await join(both.sim.person(1))
    await answer(person, 1, 1)
    ((code,),) = both.rows("SELECT code FROM participants")
    browser = await both.browser().join(both.invite(code, again=True))
    await browser.tap("2", "3")
    await person.until(lambda: "has moved" in person.messages[-1].text, PATIENCE)
    question = browser.page
    person.send(f"/start {both.invite(code, again=True)[-32:]}")
    await tap(person, "I agree", "Good")
    await answer_at(person, 4, 4)
    assert (await browser.tap("6", on=question)).status == 403
    assert both.answers() == [1, 2, 3, 4]
    assert both.rows("SELECT count(*) FROM attempts") == [(1,)]
    out = both.folder.parent / "out"
    pacebot_here(both, "export", "--out", out)
    channels = {
        name: [
            row["channel"] for row in csv.DictReader((out / name).read_text("utf-8").splitlines())
        ]
        for name in ("answers.csv", "participants.csv")
    }
    assert channels == {
        "answers.csv": ["telegram", "web", "web", "telegram"],
        "participants.csv": ["telegram"],
    }


async def test_the_page_goes_on_while_telegram_is_away(both):
    browser = await both.browser().join()
    await both.sim.stop()
    await browser.tap("4")
    both.clock.offset += timedelta(hours=2)
    await browser.tap("5")
    ((gap,),) = both.rows("SELECT max(answered_at) - min(answered_at) FROM answers")
    assert gap // 3_600_000 == 2


async def test_a_channel_that_people_use_cannot_be_left_out(both):
    await join(both.sim.person(1))
    await both.browser().join()
    with pytest.raises(UserError, match="take part on Telegram"):
        await both.start()
    (both.folder / "study.toml").write_text(NO_SLIP_GUARD)
    with pytest.raises(UserError, match="take part on the web page"):
        await both.start(with_telegram=True)
