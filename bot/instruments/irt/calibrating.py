"""Turn a file's [irt] and [adaptive] tables into what its version stores."""

from collections.abc import Mapping
from math import ceil, floor
from pathlib import Path

from bot.errors import UserError
from bot.files.notes import listed
from bot.instruments.irt.adapting import often_blank
from bot.instruments.irt.bank import Bank, categories_of
from bot.instruments.irt.parameter_file import read_parameters
from bot.instruments.model import Adaptive, Calibration, Instrument, Item, Score
from bot.instruments.resolving import Resolver, look_up
from bot.instruments.schema import InstrumentFile, IrtEntry, ScoreEntry

_USUAL_MIN_ITEMS = 4
_SCALES = {"theta": (0, 1), "t_pattern": (50, 10)}  # Mean and standard deviation.
_THETA = ScoreEntry(id="theta", name={"en": "Theta"}, kind="detail", decimals=2)
_T = ScoreEntry(id="t_pattern", name={"en": "T-score", "nb": "T-skår"}, kind="total")
_T_BESIDE_OTHERS = {"en": "T-score from the pattern of answers", "nb": "T-skår fra svarmønsteret"}


def calibration_of(file: InstrumentFile, items: Mapping[str, Item]) -> Calibration | None:
    irt = file.irt
    if irt is None:
        if file.adaptive:
            raise UserError('adaptive: this needs [irt], with parameters = "FILE.csv".')
        return None
    if not irt.parameters:
        raise UserError('irt.parameters: this is required. Add parameters = "FILE.csv".')
    categories = _category_counts(irt, items)
    others = {name for name, item in items.items() if item.type != "choice"}
    for name in irt.rows:
        look_up(items, name, "irt.rows")
    others -= {*irt.uncalibrated}
    return Calibration(
        parameters=read_parameters(Path(irt.parameters), categories, others, irt.rows),
        grid=irt.grid,
        min_items=_min_items(file, irt, len(categories)),
    )


def adaptive_of(file: InstrumentFile) -> Adaptive | None:
    entry = file.adaptive
    return Adaptive(**entry.model_dump(exclude={"min_items"})) if entry else None


def is_pattern_score(file: InstrumentFile, entry: ScoreEntry) -> bool:
    return file.irt is not None and entry.id in _SCALES


def pattern_scores(
    file: InstrumentFile, resolver: Resolver, irt: Calibration, items: Mapping[str, Item]
) -> dict[str, Score]:
    """Make theta and t_pattern, which the file's own entries with those ids may restyle."""
    bank, own = Bank(irt, items), {entry.id: entry for entry in file.scores}
    lowest = bank.estimate(tuple((name, 0) for name in irt.parameters)).theta
    tops = tuple((name, len(each.thresholds)) for name, each in irt.parameters.items())
    highest = bank.estimate(tops).theta
    has_others = not file.adaptive and any(
        each.kind != "detail" for each in file.scores if each.id not in _SCALES
    )
    scores = {}
    for usual in (_THETA, _T.model_copy(update={"name": _T_BESIDE_OTHERS}) if has_others else _T):
        stated = own[usual.id].stated() if usual.id in own else {}
        if usual.id in items or stated.keys() & {"formula", "table", "max_missing", "impute"}:
            raise UserError(f'[irt] works out "{usual.id}" itself. Give yours another id.')
        mean, sd = _SCALES[usual.id]
        ends = {"minimum": floor(mean + sd * lowest), "maximum": ceil(mean + sd * highest)}
        entry = usual.model_copy(update={"formula": usual.id, **ends, **stated})
        scores[usual.id] = resolver.score(entry).model_copy(
            update={"formula": "", "theta_scale": (mean, sd)}
        )
    return scores


def as_adaptive(instrument: Instrument) -> Instrument:
    """Keep sums of the bank's items out of the summary, as few people are asked all of them."""
    bank = instrument.adaptive_items
    if not bank:
        return instrument
    places = [instrument.positions[name] for name in bank]
    for item in instrument.items[places[0] : places[-1]]:
        if not item.is_question:
            raise UserError(
                f'item "{item.id}": a note has no place among items that come in any order. '
                "Move it before or after them, or make it their stem."
            )
    blank = often_blank(instrument)
    scores = tuple(
        each.model_copy(update={"kind": "detail"}) if each.id in blank else each
        for each in instrument.scores
    )
    return instrument.model_copy(update={"scores": scores})


def _category_counts(irt: IrtEntry, items: Mapping[str, Item]) -> dict[str, int]:
    for name in irt.uncalibrated:
        look_up(items, name, "irt.uncalibrated")
    counts = {
        name: len(set(categories_of(item).values()))
        for name, item in items.items()
        if item.type == "choice" and name not in irt.uncalibrated
    }
    if unordered := [name for name, count in counts.items() if count < 2]:
        raise UserError(
            f"irt: the options of {listed(unordered)} have no order. "
            "Give them numbers as codes, or weights."
        )
    if not counts:
        raise UserError("irt: there is no choice item to calibrate.")
    return counts


def _min_items(file: InstrumentFile, irt: IrtEntry, size: int) -> int:
    most = min(size, file.adaptive.max_items) if file.adaptive else size
    stated = (file.adaptive and file.adaptive.min_items) or irt.min_items
    if stated and stated > most:
        limit = "max_items" if most < size else "the number of calibrated items"
        raise UserError(f"min_items: {stated} is more than {limit}, {most}. Lower it.")
    return stated or min(most, _USUAL_MIN_ITEMS)
