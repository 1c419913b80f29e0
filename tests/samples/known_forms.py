"""Compare chats with three public forms, which are read here without the importers."""

import csv
import json
import math

from bot.importers.questionnaires.converting import convert
from tests.samples.chats import finish
from tests.samples.person import WAYS


def _rows(path, form):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row for row in csv.reader(file) if row[1] == form]


def _shows(card, wording, labels):
    text, buttons = card
    assert all(each in text.splitlines() for each in wording), f"{wording} is not in:\n{text}"
    assert buttons[: len(labels)] == labels, f"{buttons} are not {labels}"


def danish_phq8(path):
    rows = _rows(path, "phq8")
    chat = finish(convert(path, "phq8", language="da"), WAYS[2], seed=1)
    assert list(chat.cards) == [row[0] for row in rows]
    assert len(rows) == 8
    for row in rows:
        choices = [choice.strip().split(", ", 1) for choice in row[5].split("|")]
        _shows(chat.cards[row[0]], [rows[0][2], row[4].strip()], [label for _, label in choices])
        assert str(chat.answers[row[0]]) in dict(choices)


def lhc_forms_phq9(path):
    items = json.loads(path.read_text(encoding="utf-8-sig"))["item"]
    asked = [item for item in items if item["type"] == "choice"]
    conversion = convert(path)
    for seed, way in enumerate(WAYS):
        chat, total = finish(conversion, way, seed), 0
        for item, (name, answer) in zip(asked, chat.answers.items(), strict=True):
            codings = [option["valueCoding"] for option in item["answerOption"]]
            _shows(chat.cards[name], [item["text"]], [each["display"] for each in codings])
            # The published rule: the nine symptoms count 0 to 3, in the order of their answers.
            if answer is not None and item in asked[:9]:
                total += [each["code"] for each in codings].index(answer)
        assert list(chat.scores.values()) == [total], f"{chat.scores} is not {total}"
        assert f" {total}" in chat.messages.partition("total score")[2]


def redcap_body_mass(path):
    conversion = convert(path, "health")
    for seed, way in enumerate(WAYS[:3]):
        chat = finish(conversion, way, seed)
        index = chat.answers["weight"] / (chat.answers["height"] / 100) ** 2
        assert chat.scores == {"bmi": math.floor(index * 10 + 0.5) / 10}, f"{chat.scores}, {index}"


CHECKS = {
    "radar_armt_da.csv": danish_phq8,
    "lforms_phq9.json": lhc_forms_phq9,
    "redcapr_api_na.csv": redcap_body_mass,
}
