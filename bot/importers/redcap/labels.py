"""REDCap's labels, which may pipe in answers and embed other fields."""

import re
from collections.abc import Mapping

from bot.importers.draft import Draft
from bot.importers.redcap.fields import Field
from bot.importers.wording import has_media, one_line, plain_text, shortened
from bot.instruments.model import Text

_EMBEDDED = re.compile(r"\{(\w+)(?::icons)?\}")
_PIPED = re.compile(r"(?:\[[\w-]+(?:\([^()\[\]]*\))?(?::[^\[\]]*)?\])+")
_SMART_VARIABLE = re.compile(
    r"(user|record|event|survey|form|instrument|arm|project|redcap|aggregate|dashboard|stats"
    r"|(previous|next|first|last|current)(?=-(event|instance)))-"
)
_LONGEST_STAND_IN = 40


class Labels:
    def __init__(self, draft: Draft, everywhere: Mapping[str, Field]) -> None:
        self._draft = draft
        self._everywhere = everywhere

    def read(self, field: Field, label: str) -> str:
        if has_media(label):
            self._draft.note(field.name, "a picture or a recording in its text is left out.")
        text = _PIPED.sub(lambda piped: self._unpiped(field, piped[0]), plain_text(label))
        return "\n".join(map(self._unembedded, text.split("\n"))).strip()

    def text(self, field: Field, label: str) -> Text:
        return self._draft.text(self.read(field, label))

    def _unpiped(self, field: Field, piped: str) -> str:
        named = [name.lower() for name in re.findall(r"\[([\w-]+)", piped)]
        source = next((self._everywhere[name] for name in named if name in self._everywhere), None)
        if source is None and not any(map(_SMART_VARIABLE.match, named)):
            return piped  # Wording, such as "[optional]".
        label = one_line(plain_text(source.label)).rstrip(":") if source else ""
        stand_in = f"[{label if 0 < len(label) <= _LONGEST_STAND_IN else '…'}]"
        self._draft.note(
            field.name,
            f'a chat cannot fill in {shortened(piped)}. It reads "{stand_in}"; reword it.',
        )
        return stand_in

    def _unembedded(self, line: str) -> str:
        gapped = _EMBEDDED.sub(lambda it: "…" if it[1].lower() in self._everywhere else it[0], line)
        return line if gapped == line else re.sub(r"…(?: ?…)+", "…", gapped).strip("… ")


def embedded_in(field: Field) -> list[str]:
    """Name the fields that REDCap would draw inside this one."""
    places = (field.header, field.label, field.choices, field.note)
    return [name.lower() for text in places for name in _EMBEDDED.findall(text)]
