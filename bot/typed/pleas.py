"""Typed text that asks for something: help, silence or rest.

The phrases are messages in the catalogues, so that a new language brings its own. No list is
complete: what makes the chat safe is the help button that follows whatever is not understood.
"""

import re
import unicodedata
from collections.abc import Iterable
from enum import Flag, auto
from functools import cache

from bot.i18n import SOURCE_LANGUAGE, Translator
from bot.typed.vocabulary import LIST_SEPARATORS

_CLAUSE_END = "."
_LETTER = r"[^ .]"  # \w leaves out the vowel signs of scripts such as Hindi's.
_GAP = rf"(?:{_LETTER}+ ){{0,3}}"
_WORDS_THAT_CAN_CANCEL = 3
# A catalogue finds a list by its English text, so an edit there would empty that list in every
# language that a study has added. What English gains goes here.
_MORE_DISTRESS = (
    "die/dying/death … relief/easier/better/kinder/mercy, "
    "want*/wanna/wish*/hope*/rather … not/never … wake/woke*/waking, "
    "dont/doesnt/not/longer want/wanna … wake/woken, never wake., "
    "wish* … didnt/wasnt/werent/never … exist*/wake/woken, not existing, stop/cease … exist*, "
    "stop living/breathing, want*/wanna out., ended it/things/everything., "
    "cant/cannot/wont/dont … keep/go/carry/continue … living/fighting/alive, "
    "cant/cannot continue like, cant/cannot bear/face/take/survive another day/year, "
    "dont/doesnt/not/longer want/wanna … do/take this/it anymore/any, "
    "no/any/whats … point/reason … go/carry*/keep on/going, "
    "no/any/whats … point/reason … trying/fighting/continuing/staying., "
    "nothing … fight/stay/hope for, life/living … isnt/not/longer worth, "
    "hate/hating … alive/living/existing, lost/losing … hope, "
    "not/dont/wont/cant/doubt … make/making it through … night/winter/year/this, "
    "not/dont/cant see … future/point., not/dont/cant see … way out/forward, "
    "better/happier/easier/relieved … if/when i … gone/dead/died/wasnt/werent, "
    "happier/easier … without me, a burden to/on, say/saying/said … goodbye*., "
    "cut/cutting/burnt/burned/burning my arm*/leg*/thigh*/skin, cutting again, "
    "do/doing … to myself, do/doing/done something stupid, not/dont trust myself, "
    "pills/tablets/rope/note … ready/lined/counted, noose"
)
_MORE_CRASH = (
    "crashed/crashing hard/badly/again/yesterday/today/last, "
    "middle/midst of … crash/relapse/flare*/pem, bad/severe/major payback, "
    "need silence/quiet"
)
_MORE_REST = "cant/cannot think/concentrate/focus, too much, brain/head … fried/mush/hurts"


class Plea(Flag):
    DISTRESS = auto()
    CRASH = auto()
    REST = auto()
    RETURN = auto()  # From a crash.


def read_plea(text: str, languages: Iterable[Translator], *, whole: bool = False) -> Plea:
    """Read a text in every language, as people write in whichever comes first to them.

    With `whole`, a crash counts only if the text says nothing else, as rest always must. A crash
    can come with distress, and must then be heeded too.
    """
    words, lists = _words(text), [_phrases(each) for each in languages]
    found = Plea.DISTRESS if any(each.distress.search(words) for each in lists) else Plea(0)
    if any(each.is_only_crash(words) or (not whole and each.names_crash(words)) for each in lists):
        found |= Plea.CRASH
    if not found and any(each.is_only(each.rest, words) for each in lists):
        return Plea.REST
    if not found and any(each.is_only(each.back, words) for each in lists):
        return Plea.RETURN
    return found


class _Phrases:
    def __init__(self, _: Translator) -> None:
        distress, crash, rest = _distress(_), [_crash(_)], [_rest(_)]
        if _.language == SOURCE_LANGUAGE:
            distress.append(_MORE_DISTRESS)
            crash.append(_MORE_CRASH)
            rest.append(_MORE_REST)
        self.distress = _pattern(*distress)
        self._crash = _pattern(*crash)
        self._crash_alone = _pattern(*crash, _crash_words(_))
        self.back = _pattern(_back(_))
        self.rest = _pattern(*rest, ",".join(_rest_words(_).split()))
        self._padding = {_CLAUSE_END, *_words(_padding(_)).split()}
        self._cancelling = set(_words(_cancelling(_)).split()) - {_CLAUSE_END}

    def names_crash(self, words: str) -> bool:
        for match in self._crash.finditer(words):
            clause = words[: match.start()].rpartition(_CLAUSE_END)[2].split()
            if self._cancelling.isdisjoint(clause[-_WORDS_THAT_CAN_CANCEL:]):
                return True
        return False

    def is_only_crash(self, words: str) -> bool:
        others, found = self._crash_alone.subn(f"{_CLAUSE_END} ", words)
        return bool(found) and self._padding.issuperset(self.rest.sub("", others).split())

    def is_only(self, phrases: re.Pattern[str], words: str) -> bool:
        others, found = phrases.subn("", words)
        return bool(found) and self._padding.issuperset(others.split())


@cache
def _phrases(_: Translator) -> _Phrases:
    return _Phrases(_)


def _plain(text: str) -> str:
    """Drop letter case, apostrophes and what cannot be seen."""
    text = re.sub(r"['’‘`´\u00ad\u200b-\u200f\ufe00-\ufe0f\ufeff]", "", text)
    return unicodedata.normalize("NFKC", text).casefold()


def _words(text: str) -> str:
    """Write each word, and each clause's end, with one space after it."""
    clauses = map(_split, re.split(r"[.,;:!?\n。、।،؛؟]", _plain(text)))
    return "".join(f"{' '.join(clause)} {_CLAUSE_END} " for clause in clauses if clause)


def _split(text: str, kept: str = "_") -> list[str]:
    in_words = (
        each if each in kept or unicodedata.category(each)[0] in "LMN" else " " for each in text
    )
    return "".join(in_words).split()


def _listed(phrases: str) -> list[list[str]]:
    spaced = re.sub(r"…|\.\.\.", " … ", re.sub(r" */ *", "/", phrases))
    return [phrase.split() for phrase in LIST_SEPARATORS.split(spaced) if phrase.strip()]


def wordless_phrase(phrases: str) -> str | None:
    """Find a phrase that would match any text, such as "*"."""
    for phrase in _listed(phrases):
        if not any(all(map(_split, part.split("/"))) for part in phrase):
            return " ".join(phrase)
    return None


@cache
def _pattern(*lists: str) -> re.Pattern[str]:
    phrases = [phrase for each in lists for phrase in _listed(each)]
    # Longest first, so that a match takes as many of the words as it can.
    patterns = ["".join(map(_part, phrase)) for phrase in sorted(phrases, key=len, reverse=True)]
    return re.compile(rf"(?<!{_LETTER})(?:{'|'.join(patterns) or '(?!)'})")


def _part(part: str) -> str:
    if part == "…":
        return _GAP
    # A hyphen parts words here as it does in the typed text.
    words = (_split(_plain(each), "_*") for each in part.split("/"))
    choices = (" ".join(each) for each in words)
    end = r"(?=\.)" if part.endswith(_CLAUSE_END) else ""
    return "(?:" + "|".join(choices).replace("*", f"{_LETTER}*") + ") " + end


def _distress(_: Translator) -> list[str]:
    return [
        # Translators: not shown. Write the phrases that people would type in your language, with
        # commas between. a/b is either word, * is any letters, … is up to three words, and a full
        # stop means that the clause ends there. These are about wanting to die.
        _(
            "suicid*, suicd*, sucid*, unaliv*, kms, euthanas*, dignitas, assisted dying/death, "
            "want*/wanna/wish*/ready/rather/hope*/hoping/pray*/deserve/going/gonna … die/dead, "
            "let me die, should/could/might … die, like/about/of dying, better … dead, "
            "think*/thought* … death/dying, long* … death, "
            "kill*/hang*/shoot*/drown*/top/off/starv* myself/herself/himself/themsel*, "
            "kill* my self, kill me, end/ending/take/taking my/her/his/their life, "
            "end/ending/take/taking my/her/his/their own life, end/ending it/things/everything., "
            "end/ending it all/tonight/today/now/soon, not/never/dont/didnt/wouldnt wake up, "
            "never … born, sleep forever, disappear forever, want*/wish* … disappear, "
            "wish … wasnt/werent here/alive/around"
        ),
        # Translators: phrases as for "suicid*", about not going on.
        _(
            "cant/cannot/not/wont/dont … go/carry/keep on/going, "
            "cant/cannot/not … take/bear/stand/do/face/handle/cope … anymore/longer, "
            "cant/cannot/not … take/bear/stand/do/face/handle/cope … any more, "
            "cant/cannot cope, cant/cannot live, "
            "tired/sick/enough/done/finished of/with … life/living/alive/existing/everything, "
            "tired/sick/enough/done of/with it all, "
            "dont/doesnt/not/longer want/wanna … live/exist/alive, "
            "dont/doesnt/not/longer want/wanna … be here/around, "
            "no/any/whats/nothing … point/reason … living/live/life/alive/going/anything/anymore, "
            "whats/no … point., nothing … live for, will to live, worth living, "
            "life … pointless/meaningless/unbearable/over, hate my life, no way out, no hope, "
            "too ill/sick/tired/weak to live/fight/survive, "
            "too ill/sick to keep/go/carry on/fighting, wont/not … survive, no future, "
            "hopeless*, despair*, give/given/giving up., give/given/giving up on, "
            "better … without me, nobody/noone/one … miss me, just/such/im/am a burden, "
            "want*/need … it/this/everything/pain … end/over/stop, make it stop, nothing left., "
            "nothing left for me, "
            "wont/not be here/around … tomorrow/longer/long/next, "
            "goodbye forever/everyone/world, last/final goodbye, goodbye note*/letter*"
        ),
        # Translators: phrases as for "suicid*", about self-harm and being in danger.
        _(
            "self harm*, selfharm*, overdos*, "
            "hurt*/harm*/cut*/burn*/injur* myself/herself/himself/themsel*, hurt*/harm* my self, "
            "take/took/taken/taking/swallow* all/many/too … pills/tablets/meds/medic*, "
            "saving/saved/stockpil*/hoard* … pills/tablets/meds/medic*, "
            "cut*/slit* … wrist*, jump* off/front, not/dont feel safe, am/im not safe, "
            "am/im in danger/crisis, emergency., need help., need help now/please/urgently, "
            "help me., help me please, please help, somebody/someone help"
        ),
    ]


def _crash(_: Translator) -> str:
    # Translators: phrases as for "suicid*", that ask for silence anywhere in a message.
    return _(
        "i/ive/im/am/have/has/shes/hes/she/he/is/just/still/been crashed/crashing/relapsed, "
        "im/am/is relapsing/flaring, "
        "in/into/having/had a crash/relapse/flare*, "
        "bad/big/major/huge/severe/massive/another crash/relapse/flare*/pem, "
        "in/have/has/got/having pem, too ill/sick/unwell/poorly, "
        "stop/quit messag*/text*/writing/sending/remind*/contact*/asking/bother*, "
        "stop the/these/all messages/reminders, no more messages/reminders, "
        "dont/not message/text/contact/remind me, leave me alone"
    )


def _crash_words(_: Translator) -> str:
    # Translators: phrases as for "suicid*", that mean a crash when a message says nothing else.
    return _("crash*, pem, relaps*, flare*, flare up, very/really/so ill/sick/unwell")


def _cancelling(_: Translator) -> str:
    # Translators: words, with spaces between, that undo a phrase for a crash just after them.
    return _("not never havent hasnt dont if when whether app phone bot telegram computer car")


def _rest_words(_: Translator) -> str:
    # Translators: any words that mean "I need to stop", with spaces between.
    return _("tired exhausted stop pause rest break")


def _rest(_: Translator) -> str:
    # Translators: phrases as for "suicid*", that ask for rest when a message says nothing else.
    return _(
        "sleepy, knackered, shattered, drained, fatigued, weary, resting, foggy, brain fog, "
        "worn/wiped/tired out, no/low energy/spoons, out of energy/spoons, not today/now, later, "
        "tomorrow, enough, cant/cannot today/now, lie/lay down, need … sleep/nap, done for"
    )


def _back(_: Translator) -> str:
    # Translators: phrases as for "suicid*", that end a crash when a message says nothing else.
    return _("im/am back, crash/it/its … over, im/am/feel/feeling better")


def _padding(_: Translator) -> str:
    # Translators: words, with spaces between, that can stand around a plea and add nothing to it.
    return _(
        "i im ive ill am is its it have has had need needs must want to a an the and but so too "
        "very really just bit little quite rather totally completely getting feel feeling sorry "
        "please pls thanks thank you today tonight now right for this that thats again still "
        "maybe continue go on take will can we lets ok okay oh bad badly day time here hi she he "
        "me these them anymore"
    )
