"""Compute an instrument's scores from a person's answers."""

from bot.instruments.expressions.evaluation import Values
from bot.instruments.formulas import Outcome
from bot.instruments.model import Instrument
from bot.instruments.program import Program, program
from bot.instruments.results import ScoreValue


def score(instrument: Instrument, answers: Values) -> dict[str, ScoreValue]:
    """Compute every score, in file order. Answers to hidden items are left out."""
    compiled = program(instrument)
    values, outcomes = work_out(compiled, answers)
    answered = frozenset(values)
    scores = {}
    for each in instrument.scores:
        value, se, imputed = outcomes[each.id]
        scores[each.id] = ScoreValue(value, se, len(compiled.sources[each.id] & answered), imputed)
    return scores


def answered_part(
    instrument: Instrument, score_id: str, found: ScoreValue
) -> tuple[int, int] | None:
    """For a score that skipped blanks, count its questions: the answered ones, and all."""
    compiled = program(instrument)
    if found.value is None or score_id not in compiled.may_skip_blanks:
        return None
    questions = len(compiled.sources[score_id])
    return (found.items_answered, questions) if found.items_answered < questions else None


def work_out(compiled: Program, answers: Values) -> tuple[Values, dict[str, Outcome]]:
    """Return the answers and scores that count, with no blanks, and each score's outcome."""
    values = dict(answers)
    if None in values.values():
        values = {name: value for name, value in answers.items() if value is not None}
    outcomes: dict[str, Outcome] = {}
    imputed: set[str] = set()
    for name in compiled.order:
        formula = compiled.formulas.get(name)
        if formula is None:
            if not compiled.conditions[name].holds(values):
                values.pop(name, None)
            continue
        outcome = formula(values)
        if outcome.value is not None:
            values[name] = outcome.value
            if outcome.imputed or (imputed and not imputed.isdisjoint(formula.names)):
                imputed.add(name)
                outcome = outcome._replace(imputed=True)
        outcomes[name] = outcome
    for name, formula in compiled.echoes.items():
        outcomes[name] = formula(values)
    return values, outcomes
