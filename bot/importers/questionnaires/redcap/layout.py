"""What REDCap shows by position on a page: embedded fields, sections and matrices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bot.importers.questionnaires.draft import NESTING, refuse_over
from bot.importers.questionnaires.redcap.fields import Field
from bot.importers.questionnaires.redcap.labels import embedded_in
from bot.importers.questionnaires.wording import is_heading

LONGEST_STEM = 300  # A stem is read again on every card.


def reading_order(fields: Sequence[Field]) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Yield each field's index, with those of the fields that it is embedded in."""
    places = {field.name.lower(): index for index, field in reversed(list(enumerate(fields)))}
    inner = [[places[name] for name in embedded_in(field) if name in places] for field in fields]
    embedded = {index for each in inner for index in each}
    seen: set[int] = set()

    def visit(index: int, around: tuple[int, ...]) -> Iterator[tuple[int, tuple[int, ...]]]:
        if index not in seen:
            refuse_over(len(around), NESTING, "levels of embedded fields")
            seen.add(index)
            yield index, around
            for each in inner[index]:
                yield from visit(each, (*around, index))

    # Fields that only embed each other are reached from nowhere, so they come last.
    for index in sorted(range(len(fields)), key=lambda index: index in embedded):
        yield from visit(index, ())


@dataclass
class Headings:
    """The section and the stem in force, as the fields go by."""

    section: str = ""
    stem: str = ""
    _stem_matrix: str = ""

    def enter(self, field: Field, header: str) -> str:
        """Move on to a field. Return the part of its header that is to be read only once."""
        if not header:
            if self._stem_matrix and field.matrix != self._stem_matrix:
                self.stem = self._stem_matrix = ""
            return ""
        first, _, rest = header.partition("\n")
        if is_heading(first) and (rest or not field.matrix):
            self.section, header = first, rest.strip()
        else:
            self.section = ""
        self.stem, self._stem_matrix = header, field.matrix
        if len(header) <= LONGEST_STEM:
            return ""
        # The rows of a matrix need at least the sentence that they complete.
        once, _, self.stem = header.rpartition("\n") if field.matrix else (header, "", "")
        return once.strip()
