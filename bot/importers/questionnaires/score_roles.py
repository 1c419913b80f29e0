"""Tell a form's scores apart from its intermediate calculations and from its questions."""

import re

from bot.importers.questionnaires.draft import Draft, DraftScore
from bot.instruments.expressions import Call, Name, Node, Operation, String, names
from bot.instruments.expressions.tree import children

UNCALCULATED = "it is a score, and the file does not say how to calculate it"
_SCORE = r"(?:scores?|sk[åo]re?|poäng)"
_SUMMARY = r"(?:total|sum|mean|raw|summary|subscale|domain|composite|gesamt|summen)"
_BARE = re.compile(
    rf"\W*(?:(?:{_SUMMARY}|average|overall|final|scaled|t|z)[ -]?{_SCORE}|total|sum|mean)\W*",
    re.IGNORECASE,
)
_TOTAL = re.compile(rf"\b(?:total|sum) ?{_SCORE}\b|\b{_SCORE} total\b", re.IGNORECASE)
_LIKELY = re.compile(rf"\b{_SUMMARY}\b.{{0,40}}\b{_SCORE}\b|\bt.score\b", re.IGNORECASE)
_ADDRESSES_SOMEONE = re.compile(r"\?|\b(?:you|your|rate|enter|please)\b", re.IGNORECASE)
_HELPER = re.compile(r"\b(?:helper|auxiliary|intermediate|internal use|hilfs\w+)\b", re.IGNORECASE)


def is_bare_score(text: str) -> bool:
    """Say whether a label is no more than "Mean score"."""
    return bool(_BARE.fullmatch(text))


def is_named_as_score(text: str, *, is_bounded: bool) -> bool:
    """With bounds, "Mean pain score" is more likely a rating."""
    is_named_so = _TOTAL.search(text) or (_LIKELY.search(text) and not is_bounded)
    return is_bare_score(text) or bool(is_named_so and not _ADDRESSES_SOMEONE.search(text))


def is_total(score: DraftScore) -> bool:
    return "total" in f"{score.id} {score.name}".lower()


def hide_helpers(draft: Draft) -> None:
    """Keep what only serves another calculation out of the person's summary."""
    used = {name for score in draft.scores for name in names(score.formula)}
    lists = {item.id for item in draft.items if item.type == "multi"}
    questions = draft.questions.keys()
    for score in draft.scores:
        named = set(names(score.formula))
        recodes_one = score.id in used and len(named) == 1 and named <= questions
        counts_answers = not _reads_an_answer(score.formula) and lists.isdisjoint(named)
        is_helper = any(map(_HELPER.search, score.name.values())) or (
            (recodes_one or counts_answers) and not is_total(score)
        )
        if is_helper and not score.hidden:
            score.hidden = True
            draft.note(score.source, "it looks like a helper, so it is exported but never shown.")


def _reads_an_answer(node: Node) -> bool:
    """Say whether it matters what was answered, and not only whether."""
    match node:
        case Call("answered" | "count", _) | Operation("=" | "!=", (Name(), String(""))):
            return False
    return isinstance(node, Name) or any(map(_reads_an_answer, children(node)))
