"""A Questionnaire's items, with their ids and their place among each other."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from bot.files import limits
from bot.importers.questionnaires.draft import NESTING, Draft, DraftItem, Names, refuse_over
from bot.importers.questionnaires.fhir.elements import Element, children, string
from bot.importers.questionnaires.fhir.options import Offered


@dataclass(eq=False)
class Branch:
    """An item, or at the root the Questionnaire itself."""

    element: Element
    link: str = ""
    id: str = ""
    parent: "Branch | None" = None
    branches: list["Branch"] = field(default_factory=list)
    item: DraftItem | None = None  # Once it is known to be asked.
    offered: list[Offered] = field(default_factory=list)

    @property
    def type(self) -> str:
        return string(self.element, "type").lower() or ("group" if self.branches else "")

    def below(self) -> Iterator["Branch"]:
        for branch in self.branches:
            yield branch
            yield from branch.below()

    def upwards(self) -> Iterator["Branch"]:
        """Yield this branch, and then its ancestors."""
        branch: Branch | None = self
        while branch:
            yield branch
            branch = branch.parent


def grow(questionnaire: Element, draft: Draft) -> Branch:
    root = Branch(questionnaire)
    level, count = [root], 0
    for depth in range(1, NESTING + 2):
        for parent in level:
            parent.branches = [
                Branch(each, parent=parent) for each in children(parent.element, "item")
            ]
        if level := [branch for parent in level for branch in parent.branches]:
            count += len(level)
            refuse_over(depth, NESTING, "levels of items inside items")
            refuse_over(count, limits.ITEMS + limits.SCORES, "items and groups in a form")
    for number, branch in enumerate(root.below(), start=1):
        branch.link = string(branch.element, "linkId") or f"item {number}"
    draft.names = Names(branch.link for branch in root.below())
    seen = set()
    # Groups last: they need no id, and often share a name with a question.
    for branch in sorted(root.below(), key=lambda branch: branch.type == "group"):
        branch.id = draft.names.keep(branch.link)
        if branch.link in seen and branch.type != "group":
            draft.note(branch.link, f'two items have this linkId. The later is now "{branch.id}".')
        seen.add(branch.link)
    return root
