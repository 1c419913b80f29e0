"""Small numbers written as words."""

_WORDS = {
    "en": "zero one two three four five six seven eight nine ten eleven twelve",
    "nb": "null en/ett/én to tre fire fem seks sju/syv åtte ni ti elleve tolv",
}
NUMBER_WORDS = {
    language: {
        word: number for number, each in enumerate(words.split()) for word in each.split("/")
    }
    for language, words in _WORDS.items()
}
