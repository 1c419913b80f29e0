"""Read an instrument file into an Instrument that needs no other file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bot.errors import UserError
from bot.files import limits
from bot.instruments.expressions import Call, parse, walk
from bot.instruments.inheritance import read_with_parents
from bot.instruments.irt import calibrating
from bot.instruments.model import Instrument, Item, ReferenceGroup, Rule, Score
from bot.instruments.program import program
from bot.instruments.resolving import Resolver, look_up
from bot.instruments.schema import UNSTATED, InstrumentFile, instrument_id


def load_instrument(path: Path) -> Instrument:
    file = read_with_parents(path)
    with _within(str(path)):
        instrument = _build(file, file.id or _id_from_name(path))
        if not instrument.questions:
            raise UserError("there is nothing to ask. Add an [[items]] table.")
        program(instrument)  # Finds bad syntax, unknown names and circles.
        for score in instrument.scores:
            _check_imputation(score)
        return calibrating.as_adaptive(instrument)


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"{place}: {error}") from None


def _id_from_name(path: Path) -> str:
    try:
        return instrument_id(path.stem)
    except ValueError as error:
        raise UserError(f"the file's name is its id, and {error}") from None


def _build(file: InstrumentFile, name: str) -> Instrument:
    if not file.version:
        raise UserError('version: this is required. Add version = "1" at the top.')
    resolver = Resolver(file)
    items = _items(file, resolver)
    scores = {}
    for entry in file.scores:
        if calibrating.is_pattern_score(file, entry):
            continue
        with _within(f'score "{entry.id}"'):
            # A score may share an item's id only to report that item as it is.
            if entry.id in items and entry.formula.lower() != entry.id:
                raise UserError("an item has the same id. Rename one.")
            scores[entry.id] = resolver.score(entry)
    if irt := calibrating.calibration_of(file, items):
        scores |= calibrating.pattern_scores(file, resolver, irt, items)
    for number, group in enumerate(file.reference_groups, start=1):
        for score_id in group.means:
            look_up(scores, score_id, f"reference_groups[{number}].means")
    return Instrument(
        id=name,
        version=file.version,
        name=resolver.text(file.name or {UNSTATED: name}),
        title=resolver.text(file.title),
        about=resolver.text(file.about),
        meaning=resolver.text(file.meaning),
        citation=resolver.text(file.citation),
        source=file.source,
        rights=file.rights,
        scoring_notes=file.scoring_notes,
        needs_permission=file.needs_permission,
        respondent=file.respondent,
        languages=resolver.languages,
        instructions=resolver.text(file.instructions),
        recall=resolver.text(file.recall),
        items=tuple(items.values()),
        rules=tuple(
            Rule(check=rule.check, message=resolver.text(rule.message)) for rule in file.rules
        ),
        scores=tuple(scores.values()),
        reference_groups=tuple(
            ReferenceGroup(name=resolver.text(group.name), size=group.size, means=group.means)
            for group in file.reference_groups
        ),
        irt=irt,
        adaptive=calibrating.adaptive_of(file),
    )


def _items(file: InstrumentFile, resolver: Resolver) -> dict[str, Item]:
    # Counted first: one long scale on many items makes a small file very large.
    scales = [scale for item in file.items if (scale := file.scales.get(item.scale or ""))]
    options = sum(len(scale.options) for scale in scales)
    if options + sum(len(item.options) for item in file.items) > limits.OPTIONS_IN_ALL:
        raise UserError(f"the items may have at most {limits.OPTIONS_IN_ALL:,} options in all.")
    items = {}
    for entry in file.items:
        with _within(f'item "{entry.id}"'):
            items[entry.id] = resolver.item(entry)
    return items


def _check_imputation(score: Score) -> None:
    if score.impute != "mean":
        return
    calls = (node for node in walk(parse(score.formula)) if isinstance(node, Call))
    if any(call.function == "weight" for call in calls):
        raise UserError(
            f'score "{score.id}": impute: a mean such as 2.4 is not a code, so it has no weight. '
            'Use "rounded_mean", or leave out impute and write mean(weight(a), weight(b)) * 2.'
        )
