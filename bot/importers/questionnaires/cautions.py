"""What an author should look at before patients meet the form."""

import re
from collections import defaultdict

from bot.importers.questionnaires.draft import WHOLE_FORM, Draft, DraftItem
from bot.importers.questionnaires.wording import shortened, words
from bot.instruments.model import Text

_NAMES_A_PERSON = re.compile(
    r"\b(surname|(first|last|full|family|given|your) name|address|e-?mail|(tele)?phone"
    r"|date of birth|birth ?date|dob|social security)\b|^name\W*$",
    re.IGNORECASE,
)
_SCORE = re.compile(r"\bscore\b[^?]*$", re.IGNORECASE)
_SELF_HARM = re.compile(
    r"suicid|suizid|selvmord|självmord|self.?harm|better off dead"
    r"|(hurt|harm|kill)(ing)? (your|my)self|end(ing)? (your|my) life",
    re.IGNORECASE,
)
_LONGEST_QUOTE = 200  # In a note. The file has all of it.


def add_cautions(draft: Draft) -> None:
    for item in draft.questions.values():
        if item.identifier:
            draft.note(
                item.source,
                "warning: flagged as an identifier. Its answer can name the person behind the "
                "pseudonym. Delete the item unless the study needs it.",
            )
        elif not item.options and _mentions(item, _NAMES_A_PERSON):
            draft.note(
                item.source,
                "warning: this may name a person. Delete it, or add identifier = true.",
            )
        if not item.options and _mentions(item, _SCORE):
            draft.note(item.source, "warning: the person is asked to type this. Is it a score?")
        if len(item.options) == 1:
            draft.note(item.source, "it has one option, so the only way to say no is to skip it.")
        if _mentions(item, _SELF_HARM):
            draft.note(
                item.source,
                "warning: this seems to ask about self-harm, and nobody watches the chat. "
                "Attach a helpline with support and support_for.",
            )
    _note_lacking_languages(draft)
    if draft.rules and draft.language != "en":
        draft.note(WHOLE_FORM, "the messages under [[rules]] are in English. Translate them.")


def _note_lacking_languages(draft: Draft) -> None:
    wording = [(item, _wording(item)) for item in draft.items]
    languages = dict.fromkeys(each for _, texts in wording for _, text in texts for each in text)
    for item, texts in wording:
        for language in languages:
            if parts := dict.fromkeys(part for part, text in texts if language not in text):
                draft.note(
                    item.source,
                    f"there is no wording in {language} for its {' and '.join(parts)}. People who "
                    f"read {language} get another language there. Add it, or check the source.",
                )


def _wording(item: DraftItem) -> list[tuple[str, Text]]:
    """List an item's texts, apart from those that are the same in any language, such as "5"."""
    texts = [(part, getattr(item, part)) for part in ("section", "stem", "text", "hint")]
    texts += [("options", option.label) for option in item.options]
    return [(part, text) for part, text in texts if any(map(str.isalpha, "".join(text.values())))]


def _mentions(item: DraftItem, pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(text) for text in item.text.values())


def find_unshown(draft: Draft) -> None:
    own: dict[str, list[Text]] = defaultdict(list)
    shared = [draft.name, draft.title, draft.instructions]
    for item in draft.items:
        own[item.source] += [item.text, item.hint, *(choice.label for choice in item.options)]
        shared += [item.text] if item.type == "note" else [item.section, item.stem]
    for score in draft.scores:
        own[score.source].append(score.name)
    lent = {
        source: [text for other in others for text in own[other]]
        for source, others in draft.lent_to.items()
    }
    on_card = {source: _searchable(own[source] + lent.get(source, [])) for source in [*own, *lent]}
    in_common = _searchable(shared)
    lines = (each._replace(text=line) for each in draft.wording for line in each.text.split("\n"))
    for source, line, may_be_shared in dict.fromkeys(lines):
        wanted = f" {words(line)} "
        is_shown = wanted in on_card.get(source, "") or (may_be_shared and wanted in in_common)
        if wanted.strip() and not is_shown:
            draft.unshown.setdefault(source, []).append(line.strip())
    left_out = {note.field for note in draft.notes if note.text.startswith("left out")}
    for source, quotes in draft.unshown.items():
        if source not in left_out:
            draft.note(source, f'on no card: "{shortened(" / ".join(quotes), _LONGEST_QUOTE)}"')


def _searchable(texts: list[Text]) -> str:
    distinct = dict.fromkeys(each for text in texts for each in text.values())
    return f" {' | '.join(map(words, distinct))} "
