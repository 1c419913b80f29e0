"""Turn a file's entries into items and scores that stand alone."""

from collections.abc import Mapping
from datetime import date
from typing import TypeVar

from bot.errors import UserError, suggest
from bot.instruments.model import Code, Conversion, Item, ItemType, Option, Score, Text
from bot.instruments.schema import UNSTATED, InstrumentFile, ItemEntry, OptionEntry, ScoreEntry

Found = TypeVar("Found")


class Resolver:
    """Its errors name the key; the caller adds the file and the entry."""

    def __init__(self, file: InstrumentFile) -> None:
        self._file = file
        used = [language for item in file.items for language in item.text if language != UNSTATED]
        self.languages = tuple(dict.fromkeys(file.languages or used or ["en"]))

    def text(self, wording: Mapping[str, str]) -> Text:
        """Put the instrument's languages first, since a text's first is its fallback."""
        stated = {language or self.languages[0]: text for language, text in wording.items()}
        return {lang: stated[lang] for lang in self.languages if lang in stated} | stated

    def item(self, entry: ItemEntry) -> Item:
        file = self._file
        scale = look_up(file.scales, entry.scale, "scale") if entry.scale else None
        if scale and entry.options:
            raise UserError("give either scale or options, not both.")
        options = scale.options if scale else entry.options
        kind = _item_type(entry, has_options=bool(options))
        if not entry.text:
            raise UserError("text: this is required. Add it.")
        domain = look_up(file.domains, entry.domain, "domain") if entry.domain else {}
        usual_stem = file.stem if kind != "note" else {}
        _check_bounds(entry, kind)
        if entry.unit and kind not in ("integer", "decimal"):
            raise UserError("unit: only integer and decimal items have one.")
        return Item(
            id=entry.id,
            type=kind,
            text=self.text(entry.text),
            section=self.text(entry.section or domain),
            stem=self.text(usual_stem if entry.stem is None else entry.stem),
            hint=self.text(entry.hint),
            options=self._options(entry, options),
            minimum=entry.minimum,
            maximum=entry.maximum,
            unit=self.text(entry.unit),
            show_if=entry.show_if or None,
            identifier=entry.identifier,
            listed=_listed(entry.listed, scale.listed if scale else [], options),
            cannot=_cannot(entry.cannot, scale.cannot if scale else None, kind, options),
            miscoded=scale.miscoded if scale else {},
        )

    def _options(self, item: ItemEntry, entries: list[OptionEntry]) -> tuple[Option, ...]:
        codes: dict[str, OptionEntry] = {}
        for entry in entries:
            if codes.setdefault(str(entry.code).lower(), entry) is not entry:
                raise UserError(f'options: the code "{entry.code}" is used twice. Change one.')
        supported = {str(code).lower() for code in item.support_for}
        for key, named in (("weights", item.weights), ("support_for", supported)):
            for code in named:
                look_up(codes, code, key)
        if bool(item.support) != bool(supported):
            raise UserError("support and support_for go together: the message, and its codes.")
        return tuple(
            Option(
                code=entry.code,
                label=self.text(entry.label or {UNSTATED: str(entry.code)}),
                weight=item.weights.get(key) if item.weights else entry.weight,
                support=self.text(item.support if key in supported else entry.support),
            )
            for key, entry in codes.items()
        )

    def score(self, entry: ScoreEntry) -> Score:
        file = self._file
        if not entry.formula:
            raise UserError("formula: this is required. Add it.")
        if entry.impute and entry.max_missing == 0:
            raise UserError("impute: also set max_missing, to how many answers may be filled in.")
        rows = look_up(file.tables, entry.table, "table") if entry.table else []
        table = [Conversion(**dict(zip(("raw", "value", "se"), row, strict=False))) for row in rows]
        if len({row.raw for row in table}) < len(table):
            raise UserError(f'table: "{entry.table}" has two rows for one raw score. Remove one.')
        values = [row.value for row in table]
        minimum = min(values, default=None) if entry.minimum is None else entry.minimum
        maximum = max(values, default=None) if entry.maximum is None else entry.maximum
        if minimum is not None and maximum is not None and minimum >= maximum:
            raise UserError("minimum must be below maximum.")
        return Score(
            id=entry.id,
            name=self.text(entry.name or file.domains.get(entry.id) or {UNSTATED: entry.id}),
            formula=entry.formula,
            kind=entry.kind,
            minimum=minimum,
            maximum=maximum,
            direction=entry.direction or file.direction,
            decimals=entry.decimals,
            max_missing=entry.max_missing,
            impute=entry.impute,
            table=tuple(table),
        )


def look_up(known: Mapping[str, Found], name: str, key: str) -> Found:
    if name not in known:
        advice = suggest(name, known) or f" Known: {', '.join(list(known)[:20]) or 'none'}."
        raise UserError(f'{key}: "{name}" is not defined.{advice}')
    return known[name]


def _item_type(entry: ItemEntry, *, has_options: bool) -> ItemType:
    kind = entry.type or "choice"
    if kind in ("choice", "multi") and not has_options:
        raise UserError(
            "give it options or a scale, or a type: integer, decimal, date, text, note."
        )
    if kind not in ("choice", "multi") and has_options:
        raise UserError(f'type: "{kind}" takes no options. Use "choice" or "multi".')
    return kind


def _listed(
    own: list[Code] | bool | None, of_scale: list[Code], options: list[OptionEntry]
) -> tuple[Code, ...] | bool:
    listed = of_scale if own is None else own
    if isinstance(listed, bool):
        return listed
    if listed and not options:
        raise UserError("listed: this item has no options. Write true to list any answer.")
    codes = {str(each.code).lower(): each.code for each in options}
    return tuple(look_up(codes, str(code).lower(), "listed") for code in listed)


def _cannot(
    own: Code | None, of_scale: Code | None, kind: ItemType, options: list[OptionEntry]
) -> Code | None:
    if own is not None and kind != "choice":
        raise UserError('cannot: only an item of the type "choice" has such an option.')
    code = of_scale if own is None else own
    if code is None or kind != "choice":
        return None
    codes = {str(each.code).lower(): each.code for each in options}
    return look_up(codes, str(code).lower(), "cannot")


def _check_bounds(entry: ItemEntry, kind: ItemType) -> None:
    bounds = []
    for key, bound in (("minimum", entry.minimum), ("maximum", entry.maximum)):
        if bound is None:
            continue
        if kind == "date":
            bounds.append(float(_day(bound, key).toordinal()))
        elif kind not in ("integer", "decimal"):
            raise UserError(f"{key}: only integer, decimal and date items have one.")
        elif isinstance(bound, str) or abs(bound) > 1e300:
            raise UserError(f"{key}: this must be a number, such as 2.5.")
        else:
            bounds.append(bound)
    if bounds != sorted(bounds):
        raise UserError("minimum is above maximum. Swap them.")


def _day(bound: object, key: str) -> date:
    try:
        day = date.fromisoformat(str(bound))
    except ValueError:
        day = None
    if day is None or day.isoformat() != bound:
        raise UserError(f"{key}: write the date as year-month-day, such as 2020-01-31.")
    return day
