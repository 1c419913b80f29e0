"""What an export says about a text that is too long for its format."""

from collections.abc import Sequence

from bot.files.text import log

CUT_MARK = " [Cut here. The CSV export has the whole text.]"


def warn_of_cut(place: str, column: str, rows: Sequence[int], limit: str) -> None:
    more = f" and {len(rows) - 1:,} more" if rows[1:] else ""
    log.warning(
        "%s: row %s%s: the text in %s was cut to %s, which is all that a cell holds. "
        "--format csv has the whole text.",
        *(place, rows[0], more, column, limit),
    )
