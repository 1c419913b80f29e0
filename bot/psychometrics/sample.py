"""Which forms and answers count, by the same rules for a study and for a table."""

from collections import Counter
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

from bot.errors import UserError
from bot.files.headers import column_key
from bot.files.notes import listed, quoted
from bot.instruments.expressions.evaluation import Values
from bot.instruments.expressions.values import as_code
from bot.instruments.model import Instrument
from bot.instruments.program import program
from bot.instruments.routing import Answers, route
from bot.instruments.scoring import work_out
from bot.storage.queries.visits import group_order

Doubt = Literal["confirmed", "proxy"]  # Why an answer is left out unless it is asked for.
_MOST_GROUPS = 20
_DOUBTS: dict[Doubt, str] = {
    "confirmed": "Answers confirmed from last time",
    "proxy": "Answers that are a carer's judgement",
}


@dataclass(frozen=True)
class Request:
    retest: tuple[str, str] | None = None
    by: str | None = None
    include: frozenset[Doubt] = frozenset()


class Entry(NamedTuple):
    """One filling-in, as a study or a table holds it."""

    participant: str  # Empty if unknown.
    visit: str
    group: str
    day: date | None
    answers: Answers
    doubts: dict[Doubt, Set[str]]  # The items that each applies to.
    version: str  # These three are as an export has them, and empty if unknown.
    status: str
    source: str


class Form(NamedTuple):
    """One filling-in that counts."""

    participant: str
    day: date | None
    values: Values  # Its answers and scores, as formulas see them. A blank has no entry.
    scores: dict[str, float]
    not_asked: Set[str]
    left_out: Set[str]


@dataclass
class Sample:
    instrument: Instrument
    request: Request
    source: str  # Where the answers come from, in words.
    forms: dict[tuple[str, str], list[Form]] = field(default_factory=dict)  # By visit and group.
    notes: list[str] = field(default_factory=list)
    is_invented: bool = False

    def fill(
        self,
        entries: list[Entry],
        visit_order: Callable[[str], Any],
        absent: Set[str] = frozenset(),
    ) -> None:
        """Take the entries that count, and note the rest. Nobody was asked the `absent` items."""
        dropped, doubted = Counter[str](), Counter[Doubt]()
        for entry in self._one_for_each_visit(entries, dropped):
            doubted.update({doubt: len(items) for doubt, items in entry.doubts.items()})
            left_out = self._left_out(entry)
            if left_out and _given(entry) <= left_out:
                dropped["as every answer was confirmed or a carer's judgement"] += 1
            else:
                form = _form(self.instrument, entry, left_out, absent)
                self.forms.setdefault((entry.visit, entry.group), []).append(form)
        order = sorted(self.forms, key=lambda at: group_order(as_code(at[1]) if at[1] else None))
        order.sort(key=lambda at: visit_order(at[0]))
        self.forms = {key: self.forms[key] for key in order}
        self.notes += [f"Forms left out, {why}: {count:,}." for why, count in dropped.items()]
        for doubt, what in _DOUBTS.items():
            fate = "included" if self._includes(doubt) else "left out"
            self.notes += [f"{what}, {fate}: {doubted[doubt]:,}."] if doubted[doubt] else []
        self._check()
        people = Counter(visit for (visit, _group), forms in self.forms.items() for _ in forms)
        counts = [f"{n:,} at {visit}" if visit else f"{n:,}" for visit, n in people.items()]
        self.notes.insert(0, f"People included: {listed(counts, 40)}.")

    def visit(self, typed: str) -> str:
        visits = {column_key(visit): visit for visit, _group in self.forms if visit}
        if column_key(typed) not in visits:
            raise UserError(
                f"No answers to {self.instrument.id} count at a visit {quoted(typed)}. "
                f"The visits for a retest are: {listed([*visits.values()], 40) or 'none'}."
            )
        return visits[column_key(typed)]

    def _includes(self, doubt: Doubt) -> bool:
        # A questionnaire that is written for a carer has no other answers.
        return doubt in self.request.include or doubt == self.instrument.respondent

    def _left_out(self, entry: Entry) -> Set[str]:
        doubts = (items for doubt, items in entry.doubts.items() if not self._includes(doubt))
        return frozenset().union(*doubts)

    def _why_unfit(self, entry: Entry) -> str:
        if entry.source == "earlier":
            return "from before joining"
        if entry.version not in ("", self.instrument.version):
            return f"answered under version {entry.version} of the instrument"
        return "still under way" if entry.status == "open" else ""

    def _one_for_each_visit(self, entries: list[Entry], dropped: Counter[str]) -> Iterator[Entry]:
        has_visits = any(each.visit for each in entries)
        seen: set[tuple[str, str]] = set()
        for entry in entries:
            if why := self._why_unfit(entry):
                dropped[why] += 1
            elif has_visits and not entry.visit:
                dropped["outside any visit"] += 1
            elif entry.participant and (entry.participant, entry.visit) in seen:
                dropped["as only each person's first counts"] += 1
            else:
                seen.add((entry.participant, entry.visit))
                yield entry

    def _check(self) -> None:
        if not any(form.values for forms in self.forms.values() for form in forms):
            opening = f"{self.source}: there are no answers to {self.instrument.id} that count."
            raise UserError("\n".join([opening, *self.notes]))
        if (groups := len({group for _visit, group in self.forms})) > _MOST_GROUPS:
            raise UserError(
                f"--by: {quoted(self.request.by or '')} has {groups:,} different values. "
                f"Name one that puts people in at most {_MOST_GROUPS} groups."
            )
        if self.request.retest and len({*map(self.visit, self.request.retest)}) == 1:
            raise UserError("A retest needs two different visits.")


def _given(entry: Entry) -> set[str]:
    return {name for name, value in entry.answers.items() if value is not None}


def _form(instrument: Instrument, entry: Entry, left_out: Set[str], absent: Set[str]) -> Form:
    compiled = program(instrument)
    values, outcomes = work_out(compiled, entry.answers)
    # Scoring what remains would give a number that the person never had.
    scores = {
        name: outcome.value
        for name, outcome in outcomes.items()
        if outcome.value is not None and compiled.sources[name].isdisjoint(left_out)
    }
    unchosen = instrument.adaptive_items.keys() - entry.answers.keys()
    not_asked = route(instrument, entry.answers).hidden | unchosen | absent
    kept = {name: value for name, value in values.items() if name not in left_out}
    return Form(entry.participant, entry.day, kept, scores, not_asked, left_out - not_asked)
