"""What Telegram refuses, and in which words."""

import pytest

from tests.simulator.toy import keyboard

TOO_OLD = "400 Bad Request: query is too old and response timeout expired or query ID is invalid"


@pytest.mark.parametrize(
    ("fits", "too_much", "reason"),
    [
        ({"text": "😴" * 2048}, {"text": "😴" * 2048 + "."}, "message is too long"),
        ({"text": f"<b>{'&lt;' * 4096}</b>"}, {"text": "x" * 4097}, "message is too long"),
        ({"text": "."}, {"text": "<b> </b>"}, "message text is empty"),
        (
            {"reply_markup": keyboard([["å" * 32]])},
            {"reply_markup": keyboard([["å" * 32 + "."]])},
            "BUTTON_DATA_INVALID",
        ),
        (
            {"reply_markup": keyboard([["x"]] * 100)},
            {"reply_markup": keyboard([["x"]] * 101)},
            "reply markup is too long",
        ),
    ],
)
async def test_limits(api, person, fits, too_much, reason):
    usual = {"chat_id": 1, "text": "Hello", "parse_mode": "HTML"}
    assert (await api("sendMessage", **usual | fits))["message_id"] == 2
    assert await api("sendMessage", **usual | too_much) == f"400 Bad Request: {reason}"
    assert len(person.messages) == 2


@pytest.mark.malformed_traffic
@pytest.mark.parametrize(
    ("params", "reason"),
    [
        ({"chat_id": None}, "chat_id is empty"),
        ({"chat_id": [1]}, "chat not found"),
        ({"text": ["Hello"]}, 'can\'t parse parameter "text"'),
        ({"parse_mode": "Markup"}, "unsupported parse_mode"),
        ({"entities": [{"type": "bold"}]}, "can't parse MessageEntity"),
        ({"reply_markup": "{"}, "can't parse reply keyboard markup JSON object"),
        ({"reply_markup": {"inline_keyboard": [{}]}}, "must be an Array of Arrays"),
        ({"reply_markup": {"inline_keyboard": [[{"text": "x"}]]}}, "Text buttons are unallowed"),
        ({"reply_markup": {"inline_keyboard": [[{}]]}}, "Can't find field"),
        ({"reply_markup": {"inline_keyboard": [[{"text": "x", "url": "x"}]]}}, "URL_INVALID"),
        ({"reply_markup": keyboard([[" "]])}, "Button text must be non-empty"),
    ],
)
async def test_malformed_messages(api, person, params, reason):
    assert reason in await api("sendMessage", **{"chat_id": 1, "text": "Hello"} | params)


@pytest.mark.malformed_traffic
@pytest.mark.parametrize(
    ("method", "params", "reason"),
    [
        ("sendPhoto", {"chat_id": 1}, "there is no photo in the request"),
        ("sendDocument", {"chat_id": 1, "document": "x"}, "wrong file identifier"),
        ("setMyCommands", {"commands": [{}] * 101}, "BOT_COMMANDS_TOO_MUCH"),
        ("setMyCommands", {"commands": ["start"]}, "can't parse BotCommand"),
        ("setMyCommands", {"commands": [{"command": "start"}]}, "DESCRIPTION_INVALID"),
        ("getMyCommands", {"scope": {}}, "can't parse BotCommandScope"),
        ("getUpdates", {"allowed_updates": [1]}, "can't parse allowed updates"),
    ],
)
async def test_other_malformed_calls(api, person, method, params, reason):
    assert reason in await api(method, **params)


@pytest.mark.malformed_traffic
async def test_an_unknown_method(api):
    assert await api("sendPigeon") == "404 Not Found"


async def test_who_cannot_be_written_to(sim, api, person):
    sim.person(2)
    person.deactivate()
    assert [await api("sendMessage", chat_id=chat_id, text="Hello") for chat_id in (1, 2, 3)] == [
        "403 Forbidden: user is deactivated",
        "403 Forbidden: bot can't initiate conversation with a user",
        "400 Bad Request: chat not found",
    ]


async def test_each_chat_numbers_the_messages_of_both_sides(sim, api, person):
    await api("sendMessage", chat_id=1, text="Hello")
    person.clear_chat()
    assert (person.send("Again").id, sim.person(2).send("First").id) == (3, 1)


async def test_only_the_bots_own_present_messages_can_be_edited(api, person):
    await api("sendMessage", chat_id=1, text="Hello")
    edit = {"chat_id": 1, "text": "Changed"}
    assert "message can't be edited" in await api("editMessageText", message_id=1, **edit)
    person.clear_chat(bot_keeps_its_copy=True)
    assert (await api("editMessageText", message_id=2, **edit))["text"] == "Changed"
    assert person.messages == []
    person.clear_chat()
    assert "message to edit not found" in await api("editMessageText", message_id=2, **edit)


async def test_an_old_message_can_be_edited_but_not_deleted(api, person, clock):
    await api("sendMessage", chat_id=1, text="Hello")
    clock.advance(days=400)
    assert "edit_date" in await api("editMessageText", chat_id=1, message_id=2, text="Changed")
    assert "can't be deleted" in await api("deleteMessage", chat_id=1, message_id=2)
    assert "to delete not found" in await api("deleteMessage", chat_id=1, message_id=3)


async def test_a_tap_is_answered_once_and_soon(api, person, clock):
    first, second = person.tap_data("a", 1), person.tap_data("b", 1)
    assert "TOO_LONG" in await api("answerCallbackQuery", callback_query_id=first, text="x" * 201)
    assert await api("answerCallbackQuery", callback_query_id=first) is True
    assert await api("answerCallbackQuery", callback_query_id=first) == TOO_OLD
    clock.advance(seconds=16)
    assert await api("answerCallbackQuery", callback_query_id=second) == TOO_OLD
    assert (person.toasts, person.unanswered_taps) == ([], 1)
