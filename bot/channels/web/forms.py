"""What a page's forms send to the engine."""

from dataclasses import dataclass

from bot.conversation.events import Tapped, Wrote


@dataclass(frozen=True, slots=True, repr=False, kw_only=True)
class TappedOnPage(Tapped):
    seen_to: int | None  # The number of the last message on the page, if that is known.


@dataclass(frozen=True, slots=True, repr=False, kw_only=True)
class WroteOnPage(Wrote):
    seen_to: int | None


FromPage = TappedOnPage | WroteOnPage
