import pytest

from tests.simulator.toy import keyboard


async def test_text_and_buttons_are_cleaned_and_formatting_stays_in_place(api, person):
    text, buttons = "ga\u030a\u2028\t<b>u\u202et</b>\r\n!", keyboard([["pa\u030a"]])
    await api("sendMessage", chat_id=1, text=text, parse_mode="HTML", reply_markup=buttons)
    assert (person.card.text, person.card.labels) == ("ga ut\n!", ["pa"])
    assert person.card.entities == [{"type": "bold", "offset": 3, "length": 2}]
    assert person.send("ga\u030a").text == "ga"


@pytest.mark.parametrize(
    ("typed", "gap", "lengths"),
    [
        ("x" * 4096, "", [4096]),
        ("x" * 5000, "", [4096, 904]),
        ("x" + "😴" * 2500, "", [2048, 453]),
        ("x" * 2999 + ". " + "word " * 400 + "end", " ", [3000, 2003]),
    ],
    ids=["fits", "one word", "emoji", "sentences"],
)
async def test_long_typed_text_goes_as_several_messages(api, person, typed, gap, lengths):
    person.send(typed)
    texts = [update["message"]["text"] for update in (await api("getUpdates"))[1:]]
    assert [len(text) for text in texts] == lengths
    assert gap.join(texts) == typed
