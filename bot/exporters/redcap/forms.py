"""The names and codes that a study's data gets in one REDCap project."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from bot.exporters import keys
from bot.exporters.columns import Column
from bot.exporters.names import Names, plain
from bot.exporters.participant_data import Versions
from bot.exporters.tables import PARTICIPANTS
from bot.exporters.wide import ABOUT_ATTEMPT, Variable, Wide, entries_of
from bot.instruments.model import Code, Instrument, Item, Score

RECORD_ID = "record_id"
REPEAT_KEYS = ("redcap_repeat_instrument", "redcap_repeat_instance")
ABOUT_PARTICIPANT = {f"participant_{column.name}": column for column in PARTICIPANTS.columns[1:]}
_REDCAPS_OWN = ("redcap_event_name", "redcap_data_access_group", "redcap_survey_identifier")
_REFUSED = (
    "action", "case", "catch", "class", "continue", "document", "elements", "enum", "event_id",
    "focus", "instance", "new", "return", "submit", "super", "switch", "throw", "hidden_edit_flag",
    "redcap_csrf_token", "redcap_survey_return_code", "redcap_survey_timestamp",
)  # fmt: skip
_VALID_CODE = re.compile(r"-[0-9]+(\.[0-9]+)?|[A-Za-z0-9][A-Za-z0-9_.-]*")


@dataclass
class Field:
    """An item or a score. Unlike in the wide table, a checkbox is one field, and notes count."""

    name: str
    variable: Variable
    source: Item | Score  # From the newest version that has it.
    version: Instrument
    codes: dict[Code, str] = field(default_factory=dict)  # Ours to REDCap's.

    def box(self, code: Code) -> str:
        return f"{self.name}___{plain(self.codes[code])}"


@dataclass
class Form:
    name: str
    wide: Wide
    prefix: str = ""
    instructions: str = ""  # The name of the field that shows them.
    about: dict[str, Column] = field(default_factory=dict)
    last: dict[str, Column] = field(default_factory=dict)  # There only once they say something.
    fields: dict[Variable, Field] = field(default_factory=dict)

    def in_order(self) -> list[Field]:
        """List the newest version's items, then retired ones, then the scores."""
        newest_first = (
            each for version in self.wide.versions[::-1] for each in entries_of(version)
        )
        fields = [self.fields[variable] for variable in dict.fromkeys(newest_first)]
        return sorted(fields, key=lambda each: isinstance(each.source, Score))

    def field_named(self, name: str, version: Instrument) -> Field:
        """Find what a name in one of that version's expressions means."""
        is_item = name in version.positions and version.item(name).is_question
        return self.fields[Variable(name, version.item(name).type if is_item else "score")]


@dataclass
class Project:
    first_form: str  # It holds the record id, and does not repeat.
    forms: list[Form]
    last_names: list[str]


def project_of(
    versions: Versions, layouts: Sequence[Wide], last: Sequence[Sequence[Column]]
) -> Project:
    """`last` has groups of columns that go at the end of the records, a group at a time."""
    forms = {wide.newest.id: Form(wide.newest.id, wide) for wide in layouts}
    first_form = Names(forms).take("participant", "form")
    made_by_redcap = [
        f"{form}_{ending}" for form in (first_form, *forms) for ending in ("complete", "timestamp")
    ]
    pool = Names([RECORD_ID, *REPEAT_KEYS, *_REDCAPS_OWN, *ABOUT_PARTICIPANT, *made_by_redcap])
    for version in versions.values():  # Oldest first, so that nothing is ever renamed.
        _add_version(forms[version.id], version, pool)
    last_names: list[str] = []
    for group, form in product(last, forms.values()):
        named = {_take(pool, f"{form.name}_{each.name}"): each for each in group}
        form.last |= named
        last_names += named
    # These come last, so that a new name never takes the place of one that REDCap accepts.
    for each in (each for form in forms.values() for each in form.fields.values()):
        if each.name in _REFUSED:
            each.name = _take(pool, each.name, _role(each.source))
    return Project(first_form, list(forms.values()), last_names)


def _add_version(form: Form, version: Instrument, pool: Names) -> None:
    held = entries_of(version)
    wanted = {variable: form.wide.names.get(variable, variable.id) for variable in held}
    if not form.about:
        # All forms share one set of names, and FUNCAP27 and FUNCAP55 both have an a1.
        if any(pool.is_taken(name) for name in wanted.values()):
            form.prefix = f"{form.name}_"
        form.instructions = _take(pool, f"{form.name}_instructions")
        form.about = {
            _take(pool, f"{form.name}_{column.name}"): column
            for column in ABOUT_ATTEMPT
            if column not in (keys.PARTICIPANT, keys.INSTRUMENT)
        }
    for column in keys.ADAPTIVE if version.adaptive else ():
        if column not in form.about.values():
            form.about[_take(pool, f"{form.name}_{column.name}")] = column
    for variable, source in held.items():
        if variable not in form.fields:
            name = _take(pool, form.prefix + wanted[variable], _role(source))
            form.fields[variable] = Field(name, variable, source, version)
        each = form.fields[variable]
        each.source, each.version = source, version
        for option in source.options if isinstance(source, Item) else ():
            if option.code not in each.codes:
                each.codes[option.code] = _redcap_code(option.code, each)


def _role(source: Item | Score) -> str:
    return "item" if isinstance(source, Item) else "score"


def _take(pool: Names, wanted: str, role: str = "") -> str:
    # To REDCap, a run of underscores marks a checkbox's column.
    return pool.take(re.sub(r"_+", "_", wanted).rstrip("_"), role)


def _redcap_code(code: Code, owner: Field) -> str:
    text = str(code)
    if not _VALID_CODE.fullmatch(text):
        text = plain(text).strip("_") or "code"
    # A checkbox's codes become parts of column names, where they must differ and have no dot.
    is_box = owner.variable.type == "multi"
    text = text.replace(".", "_") if is_box else text
    key = plain if is_box else str.lower
    taken = set(map(key, owner.codes.values()))
    while key(text) in taken:
        text = f"{plain(text).strip('_')}_{len(taken)}"
    return text
