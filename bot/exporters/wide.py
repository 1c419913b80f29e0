"""A row per attempt, with a column for each item and score that any version has had."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from bot.exporters import keys
from bot.exporters.columns import NO_YES, Cell, Column, Kind, Row, Table, moment
from bot.exporters.names import Names, plain
from bot.exporters.participant_data import Attempt, ParticipantData, Versions
from bot.instruments.model import Code, Instrument, Item, Option, Score, pick

ABOUT_ATTEMPT = (
    *keys.OF_ATTEMPT,
    replace(
        keys.RESPONDENT,
        label="Who gave the answers",
        codes={**keys.RESPONDENT.codes, "mixed": "More than one of these"},
    ),
    keys.STARTED_AT,
    Column("last_answer_at", "time", "Time of the latest answer"),
    keys.FINISHED_AT,
    keys.SITTINGS,
    keys.DAYS_SPANNED,
    Column("active_seconds", "decimal", "Seconds spent on items, without gaps of 30 minutes"),
    Column("stopped_at_item", "text", "First item that a partial attempt left unasked"),
)
_KINDS: dict[str, Kind] = {"integer": "integer", "decimal": "decimal", "date": "date"}


class Variable(NamedTuple):
    """What a column holds. An item that changes type gets a new column, since none holds both."""

    id: str
    type: str  # An item's type, "score" or "se".
    option: Code | None = None  # Each option of a "multi" item has a column.


def about_attempt(data: ParticipantData, attempt: Attempt) -> Row:
    row = attempt.row
    was_timed = attempt.origin[0] not in ("paper", "phone", "staff", "earlier")
    return (
        *keys.of_attempt(data, attempt),
        attempt.respondent,
        *(moment(row.started_at), moment(row.last_answer_at), moment(row.finished_at)),
        *(row.sittings, row.days_spanned, row.active_ms / 1000 if was_timed else None),
        row.stopped_at,
    )


def entries_of(instrument: Instrument) -> dict[Variable, Item | Score]:
    """List the items, notes included, then each score and its standard error."""
    found: dict[Variable, Item | Score] = {
        Variable(item.id, item.type): item for item in instrument.items
    }
    for score in instrument.scores:
        found[Variable(score.id, "score")] = score
        if score.has_standard_error:
            found[Variable(score.id, "se")] = score
    return found


def variables_of(instrument: Instrument) -> dict[Variable, Item | Score]:
    found: dict[Variable, Item | Score] = {}
    for variable, source in entries_of(instrument).items():
        if isinstance(source, Item) and source.type == "multi":
            found |= {variable._replace(option=each.code): source for each in source.options}
        elif variable.type != "note":
            found[variable] = source
    return found


def natural_name(variable: Variable) -> str:
    if variable.option is not None:
        return f"{variable.id}___{plain(str(variable.option))}"
    return f"{variable.id}_se" if variable.type == "se" else variable.id


class Wide:
    """The layout of one instrument. Labels are the newest, in the study's language if it has it."""

    def __init__(self, versions: Sequence[Instrument], language: str) -> None:
        self.versions, self.newest, self.language = versions, versions[-1], language
        self.held = {each.version: variables_of(each) for each in versions}
        self.names = self._name_variables()
        newest_first = [pair for held in reversed(self.held.values()) for pair in held.items()]
        self.sources: dict[Variable, Item | Score] = {}
        for variable, source in sorted(newest_first, key=lambda pair: isinstance(pair[1], Score)):
            self.sources.setdefault(variable, source)
        self.columns = {each: self._column(each, source) for each, source in self.sources.items()}
        self._as_given = {
            version: [(each, self._item_as_given(each, version)) for each in self.columns]
            for version in self.held
        }
        free = Names(self.names.values())
        self._is_adaptive = any(each.adaptive for each in versions)
        further = (*keys.ORIGIN, *(keys.ADAPTIVE if self._is_adaptive else ()), *keys.AIDED)
        self.last_columns = [
            replace(keys.VISIT, name=free.take("visit", "planned")),
            *(replace(each, name=free.take(each.name, "form")) for each in further),
        ]
        columns = (*ABOUT_ATTEMPT, *self.columns.values(), *self.last_columns)
        self.table = Table(f"wide_{self.newest.id}", columns, self._rows)

    def options(self, item: Item) -> list[Option]:
        """List the options that an item has had in any version."""
        options: dict[Code, Option] = {}
        for version in reversed(self.versions):
            if item.id in version.positions and version.item(item.id).type == item.type:
                for option in version.item(item.id).options:
                    options.setdefault(option.code, option)
        return list(options.values())

    def attempts(self, data: ParticipantData) -> list[Attempt]:
        return [each for each in data.attempts if each.row.instrument == self.newest.id]

    def value(self, attempt: Attempt, variable: Variable) -> Cell:
        if variable not in self.held[attempt.row.version]:
            return None
        if variable.type in ("score", "se"):
            score = attempt.scores[variable.id]
            number = score.value if variable.type == "score" else score.se
            return None if number is None else float(number)
        value = attempt.values.get(variable.id)
        if isinstance(value, list):
            return int(variable.option in value)
        # Beside a code such as "x", the code 1 is text too.
        return str(value) if value is not None and self.columns[variable].kind == "text" else value

    def _item_as_given(self, variable: Variable, version: str) -> str | None:
        """Return the item's id if its answer can be copied unconverted, as most answers can."""
        is_plain = variable.type == "choice" and self.columns[variable].kind == "integer"
        return variable.id if is_plain and variable in self.held[version] else None

    def _name_variables(self) -> dict[Variable, str]:
        # Oldest version first, so that a later one never renames a column.
        pool, names = Names(column.name for column in ABOUT_ATTEMPT), dict[Variable, str]()
        for held in self.held.values():
            new = [variable for variable in held if variable not in names]
            for variable in new:  # No made-up name may take what is another's own id.
                if natural_name(variable) == variable.id and pool.is_free(variable.id):
                    names[variable] = pool.take(variable.id)
            for variable in new:
                if variable not in names:
                    role = "score" if isinstance(held[variable], Score) else "item"
                    names[variable] = pool.take(natural_name(variable), role)
        return names

    def _column(self, variable: Variable, source: Item | Score) -> Column:
        name = self.names[variable]
        if isinstance(source, Score):
            label = pick(source.name, self.language)
            return Column(name, "decimal", f"{label} (SE)" if variable.type == "se" else label)
        text = pick(source.text, self.language)
        if variable.option is not None:
            option = next(each for each in source.options if each.code == variable.option)
            # The option first: Stata keeps only the start of a long label.
            return Column(name, "integer", f"{pick(option.label, self.language)}: {text}", NO_YES)
        if source.type != "choice":
            return Column(name, _KINDS.get(source.type, "text"), text)
        codes = {each.code: pick(each.label, self.language) for each in self.options(source)}
        if all(isinstance(code, int) for code in codes):
            return Column(name, "integer", text, codes)
        return Column(name, "text", text, {str(code): label for code, label in codes.items()})

    def _rows(self, data: ParticipantData) -> Iterator[Row]:
        for attempt in self.attempts(data):
            given = cast("Mapping[str, Cell]", attempt.values)  # No choice is a list.
            values = [
                given.get(item) if item else self.value(attempt, variable)
                for variable, item in self._as_given[attempt.row.version]
            ]
            chosen = keys.adaptive_cells(attempt) if self._is_adaptive else ()
            last = (attempt.row.visit, *attempt.origin, *chosen, *attempt.aids)
            yield (*about_attempt(data, attempt), *values, *last)


def wide_layouts(versions: Versions, language: str) -> list[Wide]:
    by_id: dict[str, list[Instrument]] = {}
    for instrument in versions.values():
        by_id.setdefault(instrument.id, []).append(instrument)
    return [Wide(each, language) for each in by_id.values()]
