"""pacebot translate"""

import shlex
from pathlib import Path

import click

from bot.cli.options import study_option
from bot.errors import UserError
from bot.i18n import known_locale, translator
from bot.language_tags import base_language, is_language_code
from bot.reports.undrawable import language_warning
from bot.storage.database.folder import database_path
from bot.storage.database.opening import study_database
from bot.storage.turns.answered_wording import agreed_texts, answered_languages
from bot.storage.turns.definitions import stored_versions
from bot.study.loader import load_study
from bot.translating.checking import check
from bot.translating.language import Language, refuse_another_variant, remember_variant
from bot.translating.reading import read_entries
from bot.translating.study_part import study_key
from bot.translating.untranslated import untranslated
from bot.translating.writing import write_workbook

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("translate")
@click.argument("tag", metavar="LANG")
@click.option("--out", type=_FILE, metavar="FILE.xlsx", help="Write a workbook for a translator.")
@click.option("--from", "filled", type=_FILE, help="Check a filled-in workbook, and install it.")
@click.option("--force", is_flag=True, help="With --out, replace the file if it exists.")
@study_option
def command(tag: str, out: Path | None, filled: Path | None, force: bool, folder: Path) -> None:
    """Add or revise a language, with a translator's workbook.

    LANG is a language code, such as pl.
    """
    if bool(out) == bool(filled):
        raise click.UsageError("Give either --out FILE.xlsx or --from FILE.xlsx.")
    language = Language(load_study(folder, needs_catalogues=False), _code(tag))
    if not language.sheets:
        raise UserError(f"The bot and this study are written in {language.name}. Name another.")
    refuse_another_variant(language.study, language.code, tag)
    option = "" if folder == Path() else f" --study {shlex.quote(str(folder))}"
    if out:
        _write(language, tag, out, force, option)
    elif filled:
        _install(language, tag, filled, option)


def _code(tag: str) -> str:
    code = base_language(tag)
    if not is_language_code(code):
        names = translator("en").locale.languages
        meant = next((each for each, name in names.items() if name.lower() == code), "pl")
        raise UserError(
            f'"{tag}" is not a language code. Write one such as "{meant}" ({names[meant]}).'
        )
    if code != tag.lower():
        click.echo(f'"{tag}" is filed under "{code}".', err=True)
    return code


def _write(language: Language, tag: str, out: Path, force: bool, option: str) -> None:
    if out.suffix.lower() != ".xlsx":
        raise UserError(f"{out}: a workbook's name ends in .xlsx.")
    if out.exists() and not force:
        raise UserError(f"{out}: this file exists. Choose another name, or add --force.")
    write_workbook(language, out)
    to_do = sum(len(sheet.lacking) for sheet in language.sheets)
    click.echo(f"Wrote {out} for {language.name}, with {to_do:,} rows to fill in.")
    if not known_locale(language.code):
        click.echo(
            f'pacebot knows no language "{language.code}". If that is the code you mean, go on: '
            "the workbook also asks for its name and its months."
        )
    if warning := language_warning(translator(language.code, language.study.locales)):
        click.echo(warning, err=True)
    installing = f"pacebot translate {shlex.quote(tag)} --from {shlex.quote(str(out))}{option}"
    click.echo(f"When it is filled in: {installing}")


def _install(language: Language, tag: str, filled: Path, option: str) -> None:
    if not (entries := read_entries(filled, language.code)):
        raise UserError(f"{filled}: nothing is filled in under Translation. Was it saved?")
    checked = check(language, entries, _fixed_texts(language))
    written = language.install(checked.changed)
    remember_variant(language.study, language.code, tag)
    for warning in checked.warnings:
        click.echo(f"Warning: {warning}", err=True)
    if written:
        click.echo(f"Installed {len(checked.changed):,} new or changed texts in {language.name}:")
        click.echo("\n".join(f"  {path}" for path in written))
    else:
        click.echo(f"Nothing in {filled} is new.")
    installed = Language(load_study(language.study.folder, needs_catalogues=False), language.code)
    click.echo("\n".join(untranslated(installed)) or "Nothing is left untranslated.")
    if written:
        click.echo(
            f"Next: read it in `pacebot demo{option}`, run `pacebot check{option}`, "
            "and restart the bot."
        )


def _fixed_texts(language: Language) -> dict[str, tuple[str, str]]:
    """Find the wording that people have answered or agreed in, and say how it can be changed."""
    study, code = language.study, language.code
    if not database_path(study.folder).exists():
        return {}
    fixed = {}
    with study_database(study.folder) as db:
        reason = "People have agreed to it. To change it, first give [consent] a new version."
        for key, text in agreed_texts(db, study.file, code).items():
            fixed[study_key(f"consent.{key}")] = text, reason
        versions = stored_versions(db)
        for name, part in language.instruments.items():
            stored = versions.get((name, study.instruments[name].version))
            if stored and code in answered_languages(db, stored):
                reason = (
                    f"People have answered in it. To change it, first give {name} a new version."
                )
                fixed |= {key: (text, reason) for key, text in part.answered_texts(stored).items()}
    return fixed
