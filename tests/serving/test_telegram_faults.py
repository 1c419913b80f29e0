"""Whatever Telegram does, each answer is stored once and each person keeps a working card."""

import asyncio
from datetime import timedelta

import pytest

from bot.errors import UserError
from bot.serving.running import Tuning
from tests.support.live import PATIENCE, answer, join, shows, until_shown

FAULTS = {
    "429": lambda faults, **when: faults.rate_limit(1, **when),
    "500": lambda faults, **when: faults.server_error(500, count=2, **when),
    "time-out": lambda faults, **when: faults.hang(0.2, **when),
    "dropped": lambda faults, **when: faults.drop(count=2, **when),
    "reply lost": lambda faults, **when: faults.drop(after_effect=True, **when),
    "a proxy's 403": lambda faults, **when: faults.non_json(403, **when),
    "a proxy's 200": lambda faults, **when: faults.non_json(200, **when),
}


def from_bot(person):
    return [each for each in person.messages if each.from_bot]


@pytest.mark.parametrize("method", ["editMessageText", "getUpdates"])
@pytest.mark.parametrize("fault", FAULTS)
async def test_a_failed_call_loses_nothing(live, fault, method):
    person = await join(live.sim.person(1))
    struck = FAULTS[fault](live.sim.faults, method=method)
    for number, value in enumerate([4, 2, 6], 1):
        await answer(person, number, value)
    assert struck.struck
    assert live.answers() == [4, 2, 6]
    assert len(from_bot(person)) == 1


@pytest.mark.parametrize(
    "conflict",
    [
        "terminated by other getUpdates request",
        "can't use getUpdates method while webhook is active",
    ],
)
async def test_409_is_explained_and_outlasted(live, caplog, conflict):
    person = await join(live.sim.person(1))
    live.sim.faults.error(409, f"Conflict: {conflict}", method="getUpdates", count=2)
    await answer(person, 1, 4)
    await answer(person, 2, 5)
    assert "Another program is using this bot token" in caplog.text
    assert live.answers() == [4, 5]


async def test_a_token_revoked_in_mid_study_stops_the_bot_and_says_what_to_do(live):
    live.sim.faults.error(401, "Unauthorized", method="getUpdates", count=None)
    live.sim.person(1).send("/start")
    with pytest.raises(UserError, match="refused the bot token"):
        await asyncio.wait_for(live.bot.until_failure(), PATIENCE)


async def test_a_tap_too_old_to_acknowledge_still_counts(live):
    person = await join(live.sim.person(1))
    await live.stop()
    person.tap("4")
    live.clock.offset += timedelta(seconds=60)
    await live.start()
    await until_shown(person, "2 of 27")
    await live.until_idle()
    assert "query is too old" in live.sim.calls_to("answerCallbackQuery")[-1].reply["description"]
    assert live.answers() == [4]


async def test_the_next_card_does_not_wait_for_the_toast(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    acknowledged = len(live.sim.calls_to("answerCallbackQuery"))
    live.sim.faults.hang(method="answerCallbackQuery")
    await answer(person, 1, 4)
    assert len(live.sim.calls_to("answerCallbackQuery")) == acknowledged


async def test_a_card_that_is_gone_is_sent_anew(live):
    person = await join(live.sim.person(1))
    data, card = person.card.buttons[0][3].data, person.card.id
    person.clear_chat()
    person.tap_data(data, card, inaccessible=True)
    await until_shown(person, "2 of 27")
    await answer(person, 2, 5)
    assert len(from_bot(person)) == 1


async def test_unknown_malformed_and_oversized_updates_jam_nothing(live):
    person = await join(live.sim.person(1))
    chat = {"id": 9, "type": "private"}
    tap = {"id": "x", "from": {"id": 1}, "data": person.card.buttons[0][0].data}
    for update in (
        {"brand_new_kind": {"a": 1}},
        {"message": "text"},
        {"message": {"date": 1, "chat": None}},
        {"message": {"date": 10**17, "chat": chat, "text": "/start"}},
        {"message": {"date": 10**30, "chat": chat, "text": "/start"}},
        {"message": {"date": 1, "chat": {"id": 10**30, "type": "private"}, "text": "/start"}},
        {"message": {"date": 1, "chat": {"id": -5, "type": "group"}, "text": "/start"}},
        {
            "message": {
                "date": 1,
                "chat": {"id": 1, "type": "private"},
                "text": "\ud83d" + "x" * 2_000_000,
            }
        },
        {"callback_query": tap},
        {"callback_query": tap | {"message": {"message_id": "1", "chat": chat}}},
        {
            "callback_query": tap
            | {
                "from": {"id": 2},
                "message": {"message_id": 2, "chat": {"id": 1, "type": "private"}},
            }
        },
        {"my_chat_member": {"date": 1, "chat": chat, "new_chat_member": []}},
    ):
        live.sim.inject(update)
    await live.until_idle()
    await answer(person, 1, 4)
    assert live.answers() == [4]
    assert from_bot(live.sim.person(-5)) == from_bot(live.sim.person(9)) == []
    assert "went wrong" not in repr([each.text for each in person.messages] + person.toasts)


async def test_update_ids_that_start_again_are_served(live):
    await live.until_idle()
    live.sim.restart_update_ids(500)
    person = await join(live.sim.person(1))
    await live.until_idle()
    await live.sim.until(lambda: live.sim.polling.is_waiting)
    live.clock.offset += timedelta(days=8)
    live.sim.restart_update_ids(500)
    person.tap("4")
    await until_shown(person, "How is your energy")
    assert live.answers() == [4]


async def test_an_update_whose_confirmation_was_lost_acts_once(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    await live.sim.until(lambda: live.sim.polling.is_waiting)
    live.sim.faults.server_error(method="getUpdates")
    person.send("4")
    await live.until_idle()
    replies = [each.reply.get("result") for each in live.sim.calls_to("getUpdates") if each.reply]
    assert sum("'text': '4'}}" in repr(each) for each in replies) == 2
    assert live.answers() == [4]


async def test_someone_who_writes_and_blocks_causes_no_retry_loop(live):
    person = await join(live.sim.person(1))
    await live.stop()
    person.send("/help")
    person.deactivate()
    sent = len(live.sim.calls_to("sendMessage"))
    await live.start()
    await live.until_idle()
    await live.jump(days=28)
    await live.until_idle()
    assert len(live.sim.calls_to("sendMessage")) == sent + 1
    assert live.rows("SELECT outcome FROM waves") == [("unreachable",), ("open",)]


async def test_a_send_that_times_out_gives_no_string_of_copies(live):
    person = await join(live.sim.person(1))
    live.sim.faults.hang(method="sendMessage", after_effect=True, count=None)
    person.send("/help")
    await live.until_idle()
    assert sum("/crash" in each.text for each in from_bot(person)) == 2
    await live.jump(days=1)
    await live.until_idle()
    assert sum("How is your energy" in each.text for each in from_bot(person)) == 1
    assert live.rows("SELECT reminders FROM waves") == [(0,)]


@pytest.mark.parametrize("copies", [1, 2])
async def test_a_card_that_was_tapped_leaves_no_copy_below_it(live, copies):
    person = await join(live.sim.person(1))
    live.sim.faults.hang(method="sendMessage", after_effect=True)
    live.sim.faults.latency = 0.2  # Time to tap while the second copy is on its way back.
    person.send("4")
    await until_shown(person, "2 of 27")
    first_copy = person.card
    if copies == 2:
        await person.until(lambda: person.card is not first_copy, PATIENCE)
    person.tap("5", first_copy)
    await until_shown(person, "3 of 27")
    await live.until_idle()
    assert ["3 of 27" in each.text for each in person.messages if each.labels] == [True]
    assert live.answers() == [4, 5]


async def test_a_card_that_was_tapped_during_downtime_is_not_sent_again(live):
    person = await join(live.sim.person(1))
    live.sim.faults.hang(method="sendMessage", after_effect=True)
    person.send("4")
    await until_shown(person, "2 of 27")
    await live.stop()
    sent = len(from_bot(person))
    person.tap("5")
    await live.start()
    await live.until_idle()
    assert (len(from_bot(person)), shows(person, "3 of 27")) == (sent, True)


async def test_one_tap_confirms_an_answer_typed_under_a_card_that_a_restart_left_in_doubt(live):
    person = await join(live.sim.person(1))
    refusal = live.sim.faults.rate_limit(1, method="editMessageText")
    live.sim.faults.hang(method="editMessageText", after_effect=True)
    person.tap("4")
    await live.sim.until(lambda: refusal.struck)
    live.clock.offset += timedelta(seconds=30)
    await until_shown(person, "2 of 27")
    await live.stop()
    person.send("5")
    await live.start()
    await until_shown(person, "Is this your answer")
    person.tap("Save that as my answer")
    await until_shown(person, "3 of 27")
    assert live.answers() == [4, 5]


async def test_an_hour_of_outage_with_a_restart_in_it_loses_no_reply(live):
    person = await join(live.sim.person(1))
    fault = live.sim.faults.drop(method="sendMessage", count=None)
    probe = live.sim.faults.drop(method="getMe", count=None)
    person.send("4")
    await live.sim.until(lambda: fault.struck and probe.struck > 2)
    live.clock.offset += timedelta(hours=1)
    assert live.rows("SELECT count(*) FROM outbox") == [(1,)]
    await live.stop()
    live.sim.faults.clear()
    await live.start()
    await until_shown(person, "2 of 27")
    assert live.answers() == [4]


async def test_a_reminder_caught_by_a_long_outage_waits_for_their_hour(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    live.sim.faults.drop(method="sendMessage", count=None)
    probe = live.sim.faults.drop(method="getMe", skip=1, count=None)  # The first tells the time.
    await live.jump(days=1)
    await live.sim.until(lambda: probe.struck > 1)
    live.clock.offset += timedelta(hours=9)
    live.sim.faults.clear()
    await live.until_idle()
    assert shows(person, "1 of 27")
    await live.jump(hours=15)
    await until_shown(person, "How is your energy")


async def test_a_chat_that_is_held_up_holds_up_nobody_else_and_skips_old_cards(live):
    slow, other = [await join(live.sim.person(chat)) for chat in (1, 2)]
    await live.until_idle()
    fault = live.sim.faults.rate_limit(2, method="editMessageText", chat_id=1)
    edits = slow.card.edits
    for label in ("Help", "Rest", "4"):
        slow.tap(label)
    await live.sim.until(lambda: fault.struck)
    await answer(other, 1, 5)
    assert shows(slow, "1 of 27\n")
    await until_shown(slow, "1 of 27 saved")
    assert slow.card.edits == edits + 1


async def test_one_account_flooding_holds_up_nobody_and_queues_little(live):
    flooder, other = [await join(live.sim.person(chat)) for chat in (1, 2)]
    live.sim.faults.rate_limit(600, method="sendMessage", chat_id=1)
    for _ in range(150):
        for text in ("/help", "/carer", "hello"):
            flooder.send(text)
    await answer(other, 1, 5)
    await live.bot.queue.commit()
    assert live.rows("SELECT count(*) <= 55 FROM outbox") == [(1,)]


async def test_reminders_wait_their_turn_and_a_tap_does_not_wait_behind_them(stopped):
    await stopped.start(Tuning(reminders_per_second=0.01, grace_seconds=0.5))
    people = [await join(stopped.sim.person(chat)) for chat in range(1, 5)]
    await stopped.until_idle()
    await stopped.jump(days=1)
    await stopped.sim.until(lambda: any(shows(each, "energy") for each in people))
    waiting = [each for each in people if not shows(each, "energy")]
    waiting[0].tap("4")
    waiting[1].send("/crash")
    await until_shown(waiting[0], "26 left")
    await until_shown(waiting[1], "No messages")
    assert shows(waiting[2], "1 of 27")
    await stopped.stop()
    await stopped.start()
    await stopped.until_idle()
    assert shows(waiting[1], "No messages")
    assert stopped.rows("SELECT reminders FROM waves ORDER BY 1") == [(0,), (0,), (1,), (1,)]


async def test_a_reminder_on_its_way_when_the_bot_stops_is_not_sent_twice(live):
    person = await join(live.sim.person(1))
    await live.until_idle()
    live.sim.faults.hang(method="sendMessage", after_effect=True)
    await live.jump(days=1)
    await until_shown(person, "energy")
    await live.stop()
    await live.start()
    await live.until_idle()
    assert sum("energy" in each.text for each in from_bot(person)) == 1
    person.tap("Good")
    await live.until_idle()
    await answer(person, 1, 3)


async def test_text_past_the_size_limit_is_split_and_markup_stays_text(stopped):
    terms = "<b>Invented</b> & long 😴 50%25 a+b=c; #terms. " * 300
    study = stopped.folder / "study.toml"
    study.write_text(study.read_text() + f'[consent]\ntext = "{terms}"', encoding="utf-8")
    await stopped.start()
    person = stopped.sim.person(1)
    person.send("/start")
    await stopped.until_idle()
    parts = from_bot(person)
    assert [each for each in parts if each.labels] == parts[-1:]
    assert terms.strip() in " ".join(each.text for each in parts)
    person.tap("I agree")
    await until_shown(person, "How is your energy")


async def test_an_edit_is_answered_and_a_reaction_is_not(live):
    async def hints():
        await live.until_idle()
        return sum("Editing a message" in str(each.params) for each in live.sim.calls)

    person = await join(live.sim.person(1))
    typed = person.send("4")
    await until_shown(person, "2 of 27")
    person.react(typed)
    assert await hints() == 0
    person.edit(typed, "5")
    assert await hints() == 1
    await live.stop()  # It then remembers no text.
    live.clock.offset += timedelta(days=3)
    await live.start()
    person.react(typed)
    assert await hints() == 1


async def test_one_refused_menu_does_not_cost_the_others(stopped):
    stopped.sim.faults.error(400, "Bad Request: invented", method="setMyCommands")
    await stopped.start()
    await stopped.sim.until(lambda: stopped.sim.menus.shown_to(1, "nb"))
