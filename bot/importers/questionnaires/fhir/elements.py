"""Read JSON whose every part may be missing or of the wrong type."""

from typing import Any

from bot.importers.questionnaires.wording import one_line, plain_text, prefixed
from bot.instruments.model import Text, pick
from bot.language_tags import base_language, is_language_code

Element = dict[str, Any]


def children(element: Element, key: str) -> list[Element]:
    value = element.get(key)
    values = value if isinstance(value, list) else [value]
    return [each for each in values if isinstance(each, dict)]


def child(element: Element, key: str) -> Element:
    return next(iter(children(element, key)), {})


def scalar(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value) if isinstance(value, str | int | float) else ""


def string(element: Element, key: str) -> str:
    return one_line(scalar(element.get(key)))


def is_set(element: Element, key: str) -> bool:
    return string(element, key).lower() == "true"


def choice_of(element: Element, prefix: str = "value") -> tuple[str, Any]:
    """Find value[x]: ("Integer", 3) for valueInteger."""
    keys = (key for key in element if key.startswith(prefix) and key[len(prefix) :][:1].isupper())
    key = next(keys, prefix)
    return key.removeprefix(prefix), element.get(key)


def value_text(element: Element, prefix: str = "value") -> str:
    """Give a simple value[x], or a quantity's number, as text."""
    value = choice_of(element, prefix)[1]
    return one_line(scalar(value.get("value") if isinstance(value, dict) else value))


def extension_name(extension: Element) -> str:
    """Drop the publisher's prefixes: national profiles copy extensions under their own."""
    return string(extension, "url").rpartition("/")[2].rpartition("questionnaire-")[2]


def extensions(element: Element, *names: str) -> list[Element]:
    return [each for each in children(element, "extension") if extension_name(each) in names]


def extension(element: Element, *names: str) -> Element:
    return next(iter(extensions(element, *names)), {})


def control(item: Element) -> str:
    concept = child(extension(item, "itemControl"), "valueCodeableConcept")
    return string(child(concept, "coding"), "code")


def language_of(tag: str) -> str | None:
    language = base_language(tag)
    return language if is_language_code(language) else None


def wording(element: Element, key: str, language: str) -> Text:
    """Read a text with its translations. The main language comes first."""
    beside = child(element, f"_{key}")
    rendered = choice_of(extension(beside, "rendering-xhtml", "rendering-markdown"))[1]
    text = {language: plain_text(scalar(element.get(key)) or scalar(rendered))}
    for translation in extensions(beside, "translation"):
        other = language_of(value_text(extension(translation, "lang")))
        if other and not text.get(other):
            text[other] = plain_text(scalar(choice_of(extension(translation, "content"))[1]))
    return {language: each for language, each in text.items() if each}


def with_prefix(prefix: Text, text: Text) -> Text:
    joined = {
        language: prefixed(pick(prefix, language), pick(text, language))
        for language in text or prefix
    }
    return {language: each for language, each in joined.items() if each}


def stacked(*texts: Text, between: str = "\n") -> Text:
    """Put texts on lines under each other, in every language that any of them has."""
    given = [text for text in texts if text]
    return {
        language: between.join(text.get(language) or next(iter(text.values())) for text in given)
        for language in dict.fromkeys(language for text in given for language in text)
    }
