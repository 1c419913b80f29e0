"""An instrument in plain text, for the researcher who chooses or checks it."""

from collections.abc import Iterator

from bot.instruments.model import Instrument, Item, Score, Text, pick


def describe(instrument: Instrument) -> Iterator[str]:
    facts = {
        "Title": _english(instrument.title),
        "Version": instrument.version,
        "Answered by": answered_by(instrument),
        "Languages": ", ".join(instrument.languages),
        "Recall period": _english(instrument.recall),
        "Source": instrument.source,
        "Rights": instrument.rights,
        "Permission": "needed before use" if instrument.needs_permission else "",
        "Scoring": instrument.scoring_notes,
        "Calibration": _calibration(instrument),
        "Adaptive": stopping_rules(instrument),
    }
    yield f"{_english(instrument.name)} ({instrument.id})"
    yield from (f"{name}: {fact}" for name, fact in facts.items() if fact)
    sections = {
        "Scores": [line for score in instrument.scores for line in _score(score)],
        "Rules": [rule.check for rule in instrument.rules],
        "Reference groups": [
            f"{_english(group.name)}{f' (n = {group.size})' if group.size else ''}: "
            + ", ".join(f"{name} {mean:g}" for name, mean in group.means.items())
            for group in instrument.reference_groups
        ],
        "Items": list(_items(instrument)),
    }
    for heading, lines in sections.items():
        if lines:
            yield f"\n{heading}"
            yield from (f"  {line}" for line in lines)


def answered_by(instrument: Instrument) -> str:
    return {"self": "participant", "proxy": "carer", "staff": "staff"}[instrument.respondent]


def stopping_rules(instrument: Instrument) -> str:
    irt, rules = instrument.irt, instrument.adaptive
    if not (irt and rules):
        return ""
    size = len(irt.parameters)
    stops = [f"the standard error is under {rules.stop_at_se:g}"] * bool(rules.stop_at_se)
    stops += [f"no item would lower the error by {rules.stop_at_gain:g}"] * bool(rules.stop_at_gain)
    most = min(size, rules.max_items)
    if not stops:
        return f"{most} of {size} items"
    return f"{irt.min_items} to {most} of {size} items, until {' or '.join(stops)}"


def formula_of(score: Score) -> str:
    if score.theta_scale is None:
        return score.formula
    mean, sd = score.theta_scale
    return f"{mean:g} + {sd:g} * theta" if mean else "EAP estimate, graded response model"


def _calibration(instrument: Instrument) -> str:
    if instrument.irt is None:
        return ""
    irt, (low, high, points) = instrument.irt, instrument.irt.grid
    return (
        f"{len(irt.parameters)} items, scored from {irt.min_items} answers or more, "
        f"on {points} points from {low:g} to {high:g}"
    )


def _english(text: Text) -> str:
    return pick(text, "en")


def _score(score: Score) -> Iterator[str]:
    facts = [_english(score.name)]
    if score.minimum is not None and score.maximum is not None:
        facts.append(f"{score.minimum:g} to {score.maximum:g}")
    if score.direction:
        facts.append(score.direction.replace("_", " "))
    if score.max_missing != 0:
        facts.append(f"{score.max_missing or 'any'} may be missing")
    if score.impute:
        facts.append(f"imputed by the {score.impute.replace('_', ' ')}")
    table = f", looked up in a table of {len(score.table)} rows" if score.table else ""
    yield f"{score.id}: {'; '.join(facts)}"
    yield f"    = {formula_of(score)}{table}"


def _items(instrument: Instrument) -> Iterator[str]:
    previous = None
    for item in instrument.items:
        if (answers := _answers(item)) != previous:
            yield answers
        previous = answers
        condition = f" (if {item.show_if})" if item.show_if else ""
        yield f"    {item.id}: {_english(item.text)}{condition}"
        if found := instrument.irt and instrument.irt.parameters.get(item.id):
            thresholds = ", ".join(f"{each:g}" for each in found.thresholds)
            yield f"        a = {found.slope:g}; b = {thresholds}"


def _answers(item: Item) -> str:
    if not item.options:
        wanted = {"text": "free text", "note": "only shown"}.get(item.type) or expected(item)
        return wanted[0].upper() + wanted[1:]
    options = "; ".join(
        f"{option.code} = {_english(option.label)}"
        + ("" if option.weight is None else f" (weight {option.weight:g})")
        for option in item.options
    )
    return f"{'Any' if item.type == 'multi' else 'One'} of: {options}"


def expected(item: Item) -> str:
    """Describe the answers that a number or date item takes."""
    kind = {"integer": "a whole number", "decimal": "a number"}.get(
        item.type, "a date (year-month-day)"
    )
    low = "" if item.minimum is None else f" from {item.minimum}"
    high = "" if item.maximum is None else f" up to {item.maximum}"
    return kind + low + high + (f", in {_english(item.unit)}" if item.unit else "")
