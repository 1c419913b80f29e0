"""Wording that was written for a carer, in a variant that people answer about themselves."""

import re
from pathlib import Path

from bot.files.notes import listed
from bot.instruments.inheritance import ancestors, read_with_parents
from bot.instruments.schema import InstrumentFile

_SOMEONE_ELSE = re.compile(
    r"\b(relative|patient|participant|person|child|he|she|his|her|they|their"
    r"|pårørende|pasienten|personen|han|hun|hans|hennes)\b",
    re.IGNORECASE,
)


def proxy_wording_warnings(path: Path) -> list[str]:
    file = read_with_parents(path)
    proxy = next((each for each in ancestors(path) if each.respondent == "proxy"), None)
    if file.respondent != "self" or proxy is None:
        return []
    inherited = _about_someone_else(proxy)
    kept = [
        place for place, text in _about_someone_else(file).items() if inherited.get(place) == text
    ]
    if not kept:
        return []
    return [
        f'Warning: {path.stem} has respondent = "self", but keeps wording that was written for a '
        f"proxy, who answers about someone else: {listed(kept)}. Reword these, or use the "
        "questionnaire's own self-report version."
    ]


def _about_someone_else(file: InstrumentFile) -> dict[str, list[str]]:
    """The opening texts set the scene in any language. An item counts if its words show it."""
    found = {"instructions": [*file.instructions.values()], "stem": [*file.stem.values()]}
    for item in file.items:
        texts = (text for each in (item.text, item.stem or {}, item.hint) for text in each.values())
        found[f"item {item.id}"] = [*filter(_SOMEONE_ELSE.search, texts)]
    return {place: texts for place, texts in found.items() if texts}
