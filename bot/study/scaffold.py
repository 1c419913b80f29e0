"""The files of a new study."""

import tomllib
from pathlib import Path

from bot.study.loader import STUDY_FILE
from bot.study.model import StudyFile

TEMPLATES = ("simple", "cohort", "trial", "personal", "clinic")
_NEVER_COMMITTED = """\
# The token, the data, exports and invitation links.
.env
data/
backups/
export*/
rehearsal*/
*.db
*.csv
*.xlsx
"""


def new_study_file() -> StudyFile:
    """Give the settings that `init` writes. Some are kinder than the released defaults."""
    return StudyFile.model_validate(tomllib.loads(template_text(TEMPLATES[0])))


def write_study(folder: Path, template: str = TEMPLATES[0]) -> None:
    """Write a working study. A file that is already there stays as it is."""
    folder.mkdir(parents=True, exist_ok=True)
    files = {STUDY_FILE: template_text(template), ".gitignore": _NEVER_COMMITTED}
    for name, content in files.items():
        if not (folder / name).exists():
            (folder / name).write_text(content, encoding="utf-8")


def template_text(name: str) -> str:
    return (Path(__file__).with_name("templates") / f"{name}.toml").read_text(encoding="utf-8")
