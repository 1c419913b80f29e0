"""What the printout is made of, before it is laid out."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from bot.conversation.cards import BLANK, Card, paragraphs


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Statement:
    """A paragraph, which may open with some words in bold."""

    lead: str
    text: str


@dataclass(frozen=True)
class ToFillIn:
    """Something that pacebot cannot know, with room for the study team to write it."""

    text: str


@dataclass(frozen=True)
class Shown:
    """A card, beside the words that explain it."""

    caption: str
    card: Card


@dataclass(frozen=True)
class Table:
    heads: list[str]
    rows: list[list[str]]


Entry = Heading | Statement | ToFillIn | Shown | Table


def said(text: str) -> Statement:
    return Statement("", text)


def facts(named: dict[str, str]) -> list[Statement]:
    """Give a paragraph for each fact that is not empty."""
    return [Statement(f"{name}:", text) for name, text in named.items() if text]


def new_in(card: Card, earlier: Card) -> Card:
    """Keep only the lines of a card that an earlier one lacks, to spare the reader repeats."""
    blocks = (block for has_text, block in groupby(card.lines, BLANK.__ne__) if has_text)
    return Card(paragraphs(*([each for each in it if each not in earlier.lines] for it in blocks)))


def listed(names: Iterable[str], last_link: str = "and") -> str:
    *first, last = [*names] or [""]
    return f"{', '.join(first)} {last_link} {last}" if first else last
