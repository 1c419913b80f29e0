"""An attempt's answers in the instrument's own words: those that it lists, and all of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby

from bot.conversation.question import in_words, stem_mark
from bot.i18n import Translator
from bot.instruments.model import Item, Text, pick
from bot.instruments.results import Answer, Results
from bot.reports import phrases
from bot.reports.document.pages import BOLD, SMALL, WIDTH, block, led_by, run_in, text, two_columns
from bot.reports.document.sentences import CONFIRMED_MARK, STAFF_MARK
from bot.reports.document.table import CELL, HEAD, STRONG, Cell, table_row
from bot.reports.drawing import Drawing

_WIDTHS = (WIDTH * 0.56, WIDTH * 0.44)


class Answers:
    """The last attempt's answers, without items that were not asked or may name a person."""

    def __init__(self, results: Results, _: Translator) -> None:
        self._, self._language = _, results.instrument.language_for(_.language)
        self._instrument = results.instrument
        self._given = results.occasions[-1].answers or {}
        self._items = [
            item
            for item in results.instrument.items
            if item.id in self._given and not item.identifier
        ]

    def listed(self, most: int | None, *, is_brief: bool) -> list[Drawing]:
        """Group the declared answers, gravest first, with at most so many items in each group."""
        groups: dict[str, list[Item]] = defaultdict(list)
        for _rank, _position, label, item in sorted(self._matches()):
            groups[label].append(item)
        stems = Counter(self._stem(item) for items in groups.values() for item in items)
        usual = stems.most_common(1)[0][0] if stems and "" not in stems else ""
        blocks = text(self._quoted(usual), SMALL, 3) if usual else []
        for label, items in groups.items():
            shown = _spread(items, most)
            lines = [self._question(item, usual) + self._mark(item) for item in shown]
            lines += self._rest(len(items) - len(shown), is_all=not shown)
            if is_brief:
                blocks += run_in(f"{label}:", " • ".join(lines), CELL)
            else:
                blocks += [*text(f"{label}:", BOLD, 4), two_columns(lines, CELL)]
        for item in self._items:
            if item.listed is True and self._given[item.id].value is not None:
                cells = (
                    Cell(self._hinted(self._question(item, ""), item)),
                    Cell(self._answer(item), STRONG),
                )
                room = min(WIDTH / 2, 10 + STRONG.width(cells[1].text))
                blocks += [block(2), *table_row(cells, (WIDTH - room, room))]
        return blocks

    def none_listed(self) -> list[Drawing]:
        """Say so if nothing is listed, or the empty space would read as good health."""
        if any(self._matches()):
            return []
        _ = self._
        labels = dict.fromkeys(
            self._quoted(in_words(item, code, _, self._language))
            for item in self._items
            for code in _listed_codes(item)
        )
        said = _(
            "None of the answers was: {answers}. All the answers are on the later pages.",
            answers=", ".join(labels),
        )
        return text(said, CELL, 3) if labels else []

    def in_full(self) -> list[Drawing]:
        blocks: list[Drawing] = []
        is_mixed = len({each.respondent for each in self._given.values()}) > 1
        sections = [name for name, _run in groupby(self._say(item.section) for item in self._items)]
        # Headings help only where each has its items together, and they are not one to an item.
        has_headings = len(set(sections)) == len(sections) < len(self._items)
        runs = groupby(self._items, lambda item: self._say(item.stem))
        for stem, items in runs:
            lead, rows = text(self._quoted(stem), SMALL, 4) if stem else [block(3)], []
            for section, inner in groupby(items, lambda item: self._say(item.section)):
                parts = [part for item in inner for part in self._row(item, is_mixed=is_mixed)]
                rows += led_by(text(section, HEAD, 4) if has_headings else [], parts)
            blocks += led_by(lead, rows)
        return blocks

    def _row(self, item: Item, *, is_mixed: bool) -> list[Drawing]:
        answer = self._given[item.id]
        notes = [phrases.staff_note(answer.source, self._) if answer.source == "correction" else ""]
        if is_mixed and answer.respondent != "self":
            notes.append(phrases.respondents([answer.respondent], self._))
        said = "".join([self._answer(item), *(f"\n({note})" for note in notes if note)])
        style = STRONG if _codes(item, answer) else CELL
        return table_row(
            [Cell(self._hinted(self._say(item.text), item)), Cell(said, style)], _WIDTHS
        )

    def _matches(self) -> Iterator[tuple[int, int, str, Item]]:
        for position, item in enumerate(self._items):
            for rank, code in _codes(item, self._given[item.id]):
                yield rank, position, in_words(item, code, self._, self._language), item

    def _rest(self, count: int, *, is_all: bool) -> list[str]:
        _ = self._
        if is_all:
            return [
                _.plural(
                    "{count} question, on later pages", "{count} questions, on later pages", count
                )
            ]
        more = _.plural("{count} more on later pages", "{count} more on later pages", count)
        return [more] if count else []

    def _stem(self, item: Item) -> str:
        """A stem that is a sentence by itself is not needed where the scale has been explained."""
        is_spared = self._instrument.meaning and stem_mark(self._instrument.id, item)
        return "" if is_spared else self._say(item.stem)

    def _question(self, item: Item, usual_stem: str) -> str:
        stem = self._stem(item)
        return f"{'' if stem == usual_stem else stem} {self._say(item.text)}".strip()

    def _hinted(self, question: str, item: Item) -> str:
        return f"{question} ({self._say(item.hint)})" if item.hint else question

    def _answer(self, item: Item) -> str:
        _, value = self._, self._given[item.id].value
        said = _("Skipped") if value is None else in_words(item, value, _, self._language)
        return said + self._mark(item)

    def _mark(self, item: Item) -> str:
        answer = self._given[item.id]
        return (
            f" {STAFF_MARK}" * (answer.source != "chat") + f" {CONFIRMED_MARK}" * answer.confirmed
        )

    def _quoted(self, words: str) -> str:
        _ = self._
        return _("“{words}”", words=words)

    def _say(self, wording: Text) -> str:
        return " ".join(pick(wording, self._language).split())


def _listed_codes(item: Item) -> tuple[int | str, ...]:
    return () if isinstance(item.listed, bool) else item.listed


def _codes(item: Item, answer: Answer) -> list[tuple[int, int | str]]:
    """Give the listed codes that were chosen, each with its rank."""
    chosen = answer.value if isinstance(answer.value, list) else [answer.value]
    return [(rank, code) for rank, code in enumerate(_listed_codes(item)) if code in chosen]


def _spread(items: list[Item], most: int | None) -> list[Item]:
    """Choose from each section in turn, so that a short list is not all about one of them."""
    # A single extra item takes no more room than the line that would count it.
    if most is None or len(items) <= most + bool(most):
        return items
    seen: Counter[str] = Counter()
    turn = {}
    for item in items:
        turn[item.id] = seen[str(item.section)]
        seen[str(item.section)] += 1
    chosen = sorted(turn, key=turn.__getitem__)[:most]
    return [item for item in items if item.id in chosen]
