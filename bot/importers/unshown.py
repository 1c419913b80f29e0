"""Every piece of the source's wording reaches a card, or is quoted to the researcher."""

from collections import defaultdict

from bot.importers.draft import Draft
from bot.importers.wording import shortened, words
from bot.instruments.model import Text

_LONGEST_QUOTE = 200  # In a note. The file has all of it.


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
    on_card = {source: _run_of(own[source] + lent.get(source, [])) for source in [*own, *lent]}
    in_common = _run_of(shared)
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


def _run_of(texts: list[Text]) -> str:
    distinct = dict.fromkeys(each for text in texts for each in text.values())
    return f" {' | '.join(map(words, distinct))} "
