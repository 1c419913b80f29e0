"""Writing a protocol in a line or two, and reading its tables."""

from bot.exporters import tables
from bot.exporters.protocol_tables import ProtocolTables
from bot.protocol.staff.actions import SetFields
from bot.storage.queries.export_rows import Slice
from tests.support.invented import short_form
from tests.support.world import study_text

FORMS = {name: short_form(name, items=2) for name in ("short", "other", "intake")}
FIELDS = """[fields]
arm = { options = ["drug", "placebo"], blinded = true }
site = { type = "text" }
dosed = { type = "date" }
"""


def entry(*lines, instrument="short"):
    return "\n".join(["[[schedule]]", f'instrument = "{instrument}"', *lines, ""])


def protocol(*entries, settings=""):
    return study_text("".join(entries), f"{settings}\n{FIELDS}")


def table(world, name="visits", unblind=False, **wanted):
    made = ProtocolTables(world.db, world.study.file, world.now, unblind=unblind)
    chosen = getattr(made, name)
    rows, _next = tables.page(world.db, chosen, world.now, Slice())
    named = (dict(zip(chosen.header, row, strict=True)) for row in rows)
    return [row for row in named if wanted.items() <= row.items()]


def by_visit(world, column="outcome", **wanted):
    return {row["visit"]: row[column] for row in table(world, **wanted)}


def set_fields(world, code=None, **changes):
    world.staff(SetFields, code or world.code(), changes)
    world.sweep()


def answer(phone, *labels):
    """Answer what is open, from wherever the chat stands."""
    phone.send("/start", after=3600)
    for label in ("Good", "Begin"):
        if any(each.startswith(label) for each in phone.card.labels):
            phone.tap(label)
    phone.tap(*labels)
