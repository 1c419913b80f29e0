"""An unchanged client library, and each way of spelling a request."""

import json

import aiohttp
import pytest
from telegram import Bot, BotCommand, InlineKeyboardButton, InlineKeyboardMarkup
from telegram.error import BadRequest, Forbidden, InvalidToken

from bot.errors import UserError
from bot.simulator.server import Simulator
from tests.simulator.toy import keyboard, png


async def test_a_card_is_sent_tapped_edited_and_deleted(sim, client):
    person = sim.person(2**52 - 1, language="nb-NO")
    person.send("/start code")
    (update,) = await client.get_updates()
    assert client.username == sim.username
    assert update.effective_user.language_code == "nb-NO"
    assert list(update.message.parse_entities(["bot_command"]).values()) == ["/start"]

    buttons = InlineKeyboardMarkup([[InlineKeyboardButton("Low · 6", callback_data="low")]])
    card = await update.message.reply_html(
        "😴 <b>Energy</b>", reply_markup=buttons, disable_notification=True
    )
    assert card.text_html == person.card.html == "😴 <b>Energy</b>"
    assert (person.card.id, person.card.text, person.card.silent) == (2, "😴 Energy", True)
    assert person.card.buttons == [[("Low · 6", "low")]]

    person.tap("Low")
    (update,) = await client.get_updates(offset=update.update_id + 1)
    assert (update.callback_query.data, person.unanswered_taps) == ("low", 1)
    await update.callback_query.answer("Saved")
    assert (person.toasts, person.unanswered_taps) == (["Saved"], 0)
    await card.edit_text("Next", reply_markup=buttons)
    with pytest.raises(BadRequest, match="not modified"):
        await card.edit_text("Next", reply_markup=buttons)
    await card.edit_reply_markup(None)
    assert (person.card, person.messages[1].text, person.messages[1].edits) == (None, "Next", 2)
    await card.delete()
    assert [message.text for message in person.messages] == ["/start code"]


async def test_files(client, person):
    photo = await client.send_photo(1, png(64, 32), "<i>Chart</i>", parse_mode="HTML")
    document = await client.send_document(1, b"%PDF", filename="mål.pdf")
    assert (photo.photo[0].width, photo.caption_html) == (64, "<i>Chart</i>")
    assert document.document.mime_type == "application/pdf"
    file = person.messages[-1].file
    assert (file.kind, file.name, file.content) == ("document", "mål.pdf", b"%PDF")
    with pytest.raises(BadRequest, match="no text in the message to edit"):
        await photo.edit_text("Words")
    with pytest.raises(BadRequest, match=r"(?i)image_process_failed"):
        await client.send_photo(1, b"not a picture")
    with pytest.raises(BadRequest, match=r"(?i)photo_invalid_dimensions"):
        await client.send_photo(1, png(210, 10))
    with pytest.raises(BadRequest, match="caption is too long"):
        await client.send_document(1, b"%PDF", caption="x" * 1025)


async def test_blocking_and_other_updates(client, person):
    person.send_sticker()
    person.send_voice()
    person.tap_data("stale", 99)
    person.block()
    with pytest.raises(Forbidden, match="blocked by the user"):
        await client.send_message(1, "Hello")
    person.unblock()
    assert (await client.send_message(1, "Hello")).message_id == 4
    _, sticker, voice, tap, *changes = await client.get_updates()
    assert sticker.message.sticker.emoji == "😴"
    assert voice.message.voice.mime_type == "audio/ogg"
    assert not tap.callback_query.message.is_accessible
    assert [each.my_chat_member.new_chat_member.status for each in changes] == ["kicked", "member"]


async def test_menus_are_kept_by_language(sim, client):
    await client.set_my_commands([("rest", "Rest")])
    await client.set_my_commands([("rest", "Hvil")], language_code="nb")
    assert await client.get_my_commands(language_code="nb") == (BotCommand("rest", "Hvil"),)
    assert sim.menus.shown_to(1, "nb-NO")[0]["description"] == "Hvil"
    await client.delete_my_commands(language_code="nb")
    assert sim.menus.shown_to(1, "nb-NO")[0]["description"] == "Rest"
    with pytest.raises(BadRequest, match=r"(?i)bot_command_invalid"):
        await client.set_my_commands([("Rest", "Rest")])
    with pytest.raises(BadRequest, match=r"(?i)invalid language code"):
        await client.set_my_commands([("rest", "Hvil")], language_code="nb-NO")


async def test_a_wrong_token_is_refused(sim):
    with pytest.raises(InvalidToken):
        await Bot("1:wrong", base_url=f"{sim.url}/bot").get_me()
    assert sim.calls[0].status == 401


@pytest.mark.parametrize("encoding", ["query", "form", "multipart", "json"])
async def test_every_encoding_gives_the_same_call(sim, http, person, encoding):
    meant = {"chat_id": 1, "text": "42", "disable_notification": True}
    meant["reply_markup"] = keyboard([["Blå & grå"]])
    form = {name: value if name == "text" else json.dumps(value) for name, value in meant.items()}
    url = f"{sim.url}/bot{sim.token}/sendMessage"
    await {
        "query": lambda: http.get(url, params=form),
        "form": lambda: http.post(url, data=form),
        "multipart": lambda: http.post(url, data=aiohttp.FormData(form, default_to_multipart=True)),
        "json": lambda: http.post(url, json=meant),
    }[encoding]()
    assert [(call.params, call.status) for call in sim.calls] == [(meant, 200)]
    assert person.card.labels == ["Blå & grå"]


async def test_a_file_can_be_attached_under_another_name(sim, http, person):
    form = aiohttp.FormData({"chat_id": "1", "document": "attach://part"})
    form.add_field("part", b"a,b", filename="data.csv")
    await http.post(f"{sim.url}/bot{sim.token}/sendDocument", data=form)
    assert person.messages[-1].file.content == b"a,b"


@pytest.mark.malformed_traffic
@pytest.mark.parametrize("body", [b"{", b"[]", b"\xff", rb'{"chat_id": 1, "text": "\ud83d"}'])
async def test_a_broken_body_is_a_bad_request(sim, http, person, body):
    headers = {"Content-Type": "application/json"}
    response = await http.post(f"{sim.url}/bot{sim.token}/sendMessage", data=body, headers=headers)
    assert (await response.json())["description"] == "Bad Request: can't parse the request body"


async def test_the_log_can_be_switched_off(sim, api):
    sim.log_calls = False
    assert (await api("getMe"))["is_bot"]
    assert sim.calls == []


async def test_the_simulator_carries_on_after_a_stop(sim, api, person):
    await sim.stop()
    with pytest.raises(aiohttp.ClientConnectionError):
        await api("getUpdates")
    await sim.start(sim.port)
    assert len(await api("getUpdates")) == 1


async def test_a_taken_port_gives_a_clear_error(sim):
    with pytest.raises(UserError, match=f"Port {sim.port} is taken"):
        await Simulator().start(sim.port)
