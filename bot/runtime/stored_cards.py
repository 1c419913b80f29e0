"""Cards as they are written in the database, in JSON."""

from typing import Any

from bot.conversation.cards import Button, Card, Line, Row


def encode_card(card: Card) -> list[Any]:
    return [card.lines, card.rows]


def decode_card(stored: list[Any]) -> Card:
    lines, rows = stored
    return Card(tuple(Line(*line) for line in lines), decode_rows(rows))


def decode_rows(rows: list[Any]) -> tuple[Row, ...]:
    return tuple(tuple(Button(*button) for button in row) for row in rows)
