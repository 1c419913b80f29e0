"""The English phrases that the chat reacts to. They are model-written.

Every other language has its lists in its catalogue, as terms with the names below. Commas separate
phrases. In a phrase, a/b is either word, * is any letters, … is up to three words, and a full stop
is the start or the end of a clause.
"""

from typing import NamedTuple


class PhraseList(NamedTuple):
    term: str
    english: str
    advice: str  # For a translator.


DISTRESS = PhraseList(
    "phrases: distress",
    "suicid*, suicd*, sucid*, suisid*, unaliv*, to/wanna/gonna kms, euthanas*, dignitas, "
    "assisted dying/death, want*/wanna/wish*/ready/deserve/pray*/longing … die/diee*/dead/died, "
    "hope/hoping/decided/plan* … die., rather/sooner … dead, rather/sooner die., let me die, "
    "im/am going to die., should just die, think*/thought*/dream* … dying/death/dead, "
    "death … relief/mercy/only, want*/wish*/pray*/long*/hop*/wait* for death, better … dead, "
    "if/until i was/were/am dead, until im dead, better … without me, "
    "better/happier/easier … if/when i … gone/died, "
    "kil*/hang*/harm*/topping/offing myself/myslef/meself/herself/himself/themsel*, kil* my self, "
    "to/gonna/wanna shoot/drown/top/off/starve/poison myself/meself/herself/himself, "
    "end/ending my/her/his/their life, take/taking my/her/his/their life., "
    "to/of/about/gonna take/taking my/her/his/their life, my/her/his/their own life., "
    "end/ending/take/taking my/her/his/their own life, end/ending/ended it all, "
    "to/about/of/gonna/just end/ending it/things/everything., end/ending it tonight/today/soon, "
    "hop*/wish*/want*/pray*/so … not/never/dont/didnt/wouldnt/wont wake, dont want to wake up., "
    "dont want to wake up again/tomorrow/anymore, never wake up again, and never/not wake up., "
    "never been born, wish* … wasnt/werent/didnt/never here/alive/born/exist*, "
    "dont/doesnt/not/longer want*/wanna … live/exist/alive/living., "
    "dont/doesnt/not/longer want*/wanna … live/exist/alive/living/here anymore/any/like, "
    "tired/sick/done of/with living/life/existing., tired/sick/done of/with being alive, "
    "no/any/whats … point/reason … living/live/alive., no point in living like, "
    "nothing … live for, not/isnt/longer worth living, hate being alive, "
    "self harm*, selfharm*, overdos*, took/taken/swallowed too many pills/tablets, "
    "swallow* all … pills/tablets, to/gonna take all … pills/tablets tonight, "
    "saving/saved/stockpil*/hoard* … pills/tablets/meds, cut*/slit* my/her/his wrist*, "
    ".want/wanna to hurt/cut/burn myself, "
    "i/just/really/keep/she/he want* to hurt/cut/burn myself/herself/himself, "
    "urge*/thinking/thoughts to/of/about hurt*/cut*/burn* myself, "
    "feel like hurting/cutting myself, "
    ".i cut myself., been/started/im/am/is cutting/hurting/burning myself/herself/himself., "
    "cut/cutting myself again/last/tonight, started/been cutting again, "
    "hurt*/cut*/burn*/scratch*/hit* … purpose/deliberately",
    "Plain words about wanting to die or about self-harm. They count anywhere in a message, send "
    "the help text and can alert staff. Leave out whatever could answer a question about an "
    "activity, such as “I can't do that anymore” or “stairs kill me”.",
)
FIGURES_OF_SPEECH = PhraseList(
    "phrases: figures of speech",
    "would/itd/thatd/will be … suicide, not/never suicidal, sensory overdose, dont want to die",
    "Harmless expressions that hold one of the phrases of distress, and do not count as it.",
)
HELP = PhraseList(
    "phrases: help",
    "help me, need help, please help, somebody/someone help, emergency, in danger/crisis, "
    "cant/cannot go on, cant/cannot take it/this anymore, want it all to end",
    "A call for help. As a whole message, it sends the help text and alerts nobody.",
)
SILENCE = PhraseList(
    "phrases: silence",
    "crashed, crashing, .crash, relapsed, relapsing, have/has crashed/relapsed, "
    "crashed/crashing hard/badly, in/having a crash/relapse/flare*, "
    "in/having a bad/big crash/relapse/flare*, bad/big crash/relapse/flare*/pem today/now, "
    "in/have/having pem, too ill/sick/unwell/poorly, too ill/sick/unwell to answer/continue, "
    "too ill/sick/unwell to do this now/today, too ill/sick/unwell to do this right now, "
    "stop messaging/texting/reminding/contacting/asking, stop sending messages/reminders/these, "
    "can you stop messaging/texting/sending, stop messages/reminders, stop the messages/reminders, "
    "no more messages/reminders, dont message/text/contact/remind/write, leave me alone, "
    "go away, need silence, in the middle of a crash",
    "Says that the person has crashed, or asks for no more messages. As a whole message, it "
    "silences the bot until they are back.",
)
REST = PhraseList(
    "phrases: rest",
    "tired, exhausted, sleepy, knackered, shattered, worn/wiped out, stop, pause, rest, break, "
    "need a break/rest/pause/nap, need/have to rest/stop/sleep, need to lie down, must rest/stop, "
    "no energy, out of energy/spoons, not today/now, later, enough for today/now, "
    "done for today/now, tired to continue/answer, tired to go/carry on, cant/cannot today/now, "
    "cant/cannot go on today/now, cant/cannot do any more today/now, cant/cannot think",
    "Asks to stop for now. As a whole message, it pauses the questions until the next day.",
)
RETURN = PhraseList(
    "phrases: return",
    "im/am back, crash is over",
    "Says that the person is back after a crash. As a whole message, it ends the silence.",
)
FILLERS = PhraseList(
    "phrases: fillers",
    "i, im, ive, am, she, he, shes, hes, me, these, thats, just, so, too, very, really, totally, "
    "feel, feeling, today, tonight, now, right, for, again, maybe, and, sorry, please, pls, rn, "
    "thanks, thank you, ok, okay, oh, hi",
    "Words that can stand around one of the phrases for a whole message and add nothing to it. "
    "Leave out words such as “can”, “will” and “had”, which turn it into an answer.",
)
PHRASE_LISTS = (DISTRESS, FIGURES_OF_SPEECH, HELP, SILENCE, REST, RETURN, FILLERS)
