"""The document for an ethics committee: what a study shows to people, and what it keeps."""

from datetime import datetime

from bot.study.model import Study


def printout(study: Study, language: str, now: datetime, *, has_bot: bool | None = None) -> bytes:
    """Make the PDF, with the cards in `language`.

    The study file does not say whether a study with a web page has a Telegram bot too. Unless
    `has_bot` says so, it has one if a token is set.
    """
    # Imported on use, as a server would never give back the memory of the PDF's libraries.
    from bot.printout.document import as_pdf
    from bot.printout.edition import edition_of

    return as_pdf(edition_of(study, language, now, has_bot=has_bot))
