"""A draft as the text of an instrument file, laid out for editing."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import tomlkit

from bot.importers.questionnaires.draft import (
    WHOLE_FORM,
    Choice,
    Draft,
    DraftItem,
    DraftScore,
    Names,
    Note,
    slug,
)
from bot.importers.questionnaires.ranges import span
from bot.importers.questionnaires.score_roles import is_total
from bot.importers.questionnaires.wording import one_line
from bot.instruments.expressions import Call, Number, render
from bot.instruments.model import Text, pick

_WIDTH = 100
_SCALE_NAME = 32
_Options = tuple[str, ...]


def note_lines(notes: Iterable[Note]) -> list[str]:
    """Say each thing once, after the fields that it holds for."""
    fields: dict[str, list[str]] = {}
    for note in notes:
        fields.setdefault(note.text, []).append(note.field)
    return [
        one_line(text[0].upper() + text[1:] if of == [WHOLE_FORM] else f"{', '.join(of)}: {text}")
        for text, of in fields.items()
    ]


def instrument_text(draft: Draft, instrument_id: str) -> str:
    return "\n\n".join("\n".join(block) for block in _Writer(draft).blocks(instrument_id)) + "\n"


class _Writer:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._questions = draft.questions
        stems = [item.stem for item in self._questions.values()]
        is_shared = len(stems) > 1 and stems.count(stems[0]) == len(stems)
        self._usual_stem = stems[0] if is_shared else {}
        self._notes: dict[str, list[Note]] = {}
        for note in draft.notes:
            self._notes.setdefault(note.field, []).append(note)

    def blocks(self, instrument_id: str) -> Iterator[Iterable[str]]:
        draft = self._draft
        yield self._preface()
        yield self._top(instrument_id)
        options = {item.id: tuple(map(self._option, item.options)) for item in draft.items}
        scales = self._scales(options)
        for lines, name in scales.items():
            yield [f"[scales.{name}]", *_option_list(lines)]
        for item in draft.items:
            yield self._item(item, options[item.id], scales.get(options[item.id]))
        for rule in draft.rules:
            yield ["[[rules]]", _pair("check", render(rule.check)), _pair("message", rule.message)]
        for score in draft.scores:
            yield self._score(score)
        if draft.unshown:
            yield self._unshown()

    def _unshown(self) -> Iterator[str]:
        yield "# Wording of the source that is on no card:"
        for source, lines in self._draft.unshown.items():
            yield from _comment(f"- {source or 'The form'}: {' / '.join(lines)}", indent="  ")

    def _preface(self) -> Iterator[str]:
        draft = self._draft
        yield from _comment(
            "Made by `pacebot import`. Read it through and edit it freely. Once people have "
            "answered, change the version with every edit."
        )
        kept = {item.source for item in draft.items} | {score.source for score in draft.scores}
        if lines := note_lines(note for note in draft.notes if note.field not in kept):
            yield "#"
            for line in lines:
                yield from _comment(f"- {line}", indent="  ")

    def _top(self, instrument_id: str) -> Iterator[str]:
        draft = self._draft
        used = [language for item in draft.items for language in item.text]
        yield _pair("id", instrument_id)
        yield _pair("version", draft.version)
        yield from self._wording("name", draft.name)
        yield from self._wording("title", draft.title)
        yield _pair("source", draft.origin)
        if draft.rights:
            yield _pair("rights", draft.rights)
        yield f"languages = [{', '.join(map(_value, dict.fromkeys([draft.language, *used])))}]"
        yield 'respondent = "self" # Or "proxy", if a carer answers.'
        if draft.instructions:
            yield from self._wording("instructions", draft.instructions)
        else:
            yield '# instructions = "Shown once, before the first question."'
        yield '# recall = "One line that opens every later sitting."'
        yield from self._wording("stem", self._usual_stem)
        if draft.scores:
            yield '# direction = "higher_is_worse" # Or "higher_is_better".'

    def _scales(self, options: Mapping[str, _Options]) -> dict[_Options, str]:
        """Name each list of options that several items share."""
        uses, names = Counter(options.values()), Names()
        scales: dict[_Options, str] = {}
        for item in self._draft.items:
            if (lines := options[item.id]) and uses[lines] > 1 and lines not in scales:
                first, last = (pick(item.options[at].label, self._draft.language) for at in (0, -1))
                name = f"{first} {last}" if len(lines) == 2 else f"{first} to {last}"
                if len(name) > _SCALE_NAME or len(lines) == 1 or not (first and last):
                    name = f"like_{item.id}"
                scales[lines] = names.invent(slug(name, 2 * _SCALE_NAME, prefix="from_"))
        return scales

    def _item(self, item: DraftItem, options: _Options, scale: str | None) -> Iterator[str]:
        yield from self._remarks(item)
        yield "[[items]]"
        yield _pair("id", item.id)
        if item.type != "choice":
            yield _pair("type", item.type)
        yield from self._wording("section", item.section)
        yield from self._wording("stem", {} if self._usual_stem else item.stem)
        yield from self._wording("text", item.text)
        yield from self._wording("hint", item.hint)
        if scale:
            yield _pair("scale", scale)
        elif options:
            yield from _option_list(options)
        for key, bound in (("minimum", item.minimum), ("maximum", item.maximum)):
            if bound is not None:
                yield _pair(key, bound)
        yield from self._wording("unit", item.unit)
        if item.show_if:
            yield _pair("show_if", render(item.show_if))
        if item.identifier:
            yield "identifier = true"

    def _score(self, score: DraftScore) -> Iterator[str]:
        yield from self._remarks(score)
        yield "[[scores]]"
        yield _pair("id", score.id)
        yield from self._wording("name", score.name)
        yield _pair("formula", render(score.formula))
        if score.hidden:
            yield 'kind = "detail" # Exported, but not shown to the person.'
        elif is_total(score):
            yield 'kind = "total"'
        found = span(score.formula, self._questions)
        if found and -1e15 < found.low < found.high < 1e15:
            yield _pair("minimum", found.low)
            yield _pair("maximum", found.high)
        match score.formula:
            case Call("round" | "rounddown" | "roundup", (_, Number(int(places)))):
                yield _pair("decimals", min(max(places, 0), 10))
            case Call("round" | "rounddown" | "roundup", (_,)):
                yield _pair("decimals", 0)
            case _ if found and found.whole:
                yield _pair("decimals", 0)
        yield 'max_missing = "any" # As in the source. With 0, a skipped answer gives no score.'

    def _remarks(self, entry: DraftItem | DraftScore) -> Iterator[str]:
        if entry.source and entry.source.lower() != entry.id:
            yield from _comment(f'From "{entry.source}".')
        for note in self._notes.pop(entry.source, ()):
            yield from _comment(note.text[0].upper() + note.text[1:])

    def _wording(self, key: str, text: Text) -> list[str]:
        if list(text) == [self._draft.language]:
            return [_pair(key, text[self._draft.language])]
        return [_pair(f"{key}.{language}", wording) for language, wording in text.items()]

    def _option(self, choice: Choice) -> str:
        parts = [f"code = {_value(choice.code)}"]
        for language, label in choice.label.items():
            key = "label" if list(choice.label) == [self._draft.language] else f"label.{language}"
            parts.append(f"{key} = {_value(label)}")
        if choice.weight is not None:
            parts.append(f"weight = {_value(choice.weight)}")
        return f"    {{ {', '.join(parts)} }},"


def _option_list(lines: _Options) -> list[str]:
    return ["options = [", *lines, "]"]


def _value(value: str | float) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomlkit.item(value).as_string()


def _pair(key: str, value: str | float) -> str:
    if isinstance(value, str) and "\n" in value:
        lines = (_value(line)[1:-1] for line in value.split("\n"))
        return f'{key} = """\n' + "\n".join(lines) + '"""'
    return f"{key} = {_value(value)}"


def _comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        one_line(text),
        _WIDTH,
        initial_indent="# ",
        subsequent_indent=f"# {indent}",
        break_long_words=False,
        break_on_hyphens=False,
    )
