"""The form that holds the whole study file, for all that the other forms do not show."""

from bot.dashboard.settings.draft import Draft, Fields, Section


class WholeFile(Section):
    name, title = "file", "The whole study file"

    def fields(self, draft: Draft) -> Fields:
        return {"text": draft.text.strip()}

    async def edit(self, draft: Draft, was: Fields, typed: Fields) -> None:
        draft.text = f"{typed['text']}\n"

    def field_of(self, key: str, problem: str, was: Fields, typed: Fields) -> str:
        return "text"
