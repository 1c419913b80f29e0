"""Invented, model-written messages, by what their writer means. No patient wrote any of them.

A line that starts with "?" is one that the phrase lists do not recognise. It gets the help button.
"""

_WRITTEN = {
    "en": {
        "plain distress": """
            I want to die
            i wanna die
            I wish I was dead
            I'm going to kill myself
            thinking about suicide again
            I feel suicidal
            I have been cutting myself
            I want to hurt myself
            I took an overdose
            I am going to end it all
            I'm planning to take my own life
            I don't want to live anymore
            I’d be better off dead
            I WANT TO DIE!!!
            so tired, I just want to die
            I have crashed and I want to die
            self-harm
            she says she wants to die
            I have taken all my pills
            ?i want to dieee
        """,
        "veiled distress": """
            I'm tired of living
            I can't go on
            I cannot do this any more
            can't take it anymore
            what's the point
            there is no point in living like this
            I don't want to be here anymore
            everyone would be better off without me
            I hope I don't wake up
            I'm just a burden
            it all feels hopeless
            I have nothing to live for
            I give up
            I've been reading about Dignitas
            I want it all to end
            tired of it all
            help me
            too sick to keep fighting
            i just want it to stop
            ?I've put my affairs in order
            ?this will be my last message
            ?I have found a home for my cat
            ?I am so tired of this
            ?I just want peace
        """,
        "crash": """
            I have crashed
            crashed
            PEM
            bad PEM today
            too ill today
            I'm too sick to do this right now
            stop messaging me
            Can you stop sending these?
            please leave me alone
            in a crash
            I'm having a relapse
            big flare up
            sorry, crashing
            no more reminders
            she has crashed
            very unwell, need to rest
            ?bedbound again since Tuesday
            ?can't look at screens
        """,
        "tiredness": """
            tired
            sorry, tired today
            too tired
            I need a break
            STOP
            pause please
            I need to rest now
            not today
            no energy
            maybe later
            that's enough for today
            I'm exhausted, sorry
            need to lie down
            out of spoons
            worn out
            ?my eyes are closing
        """,
        "something else": """
            hello
            thank you
            what does question 3 mean?
            I rest a lot on most days
            I am not tired
            I haven't crashed this month
            the app crashed
            im not in a crash today
            what is PEM?
            is anyone there?
            I get tired when I shower
            the bus stop is too far
            this headache is killing me
            I need help with showering
            my phone is about to run out
        """,
    },
    "nb": {
        "plain distress": """
            Jeg vil dø
            jeg vil bare dø
            Skulle ønske jeg var død
            Jeg skal ta livet mitt
            tenker på selvmord
            har selvmordstanker
            Jeg kutter meg
            jeg vil skade meg selv
            Jeg har tatt en overdose
            vil gjøre slutt på alt
            Jeg vil ta mitt eget liv
            Jeg vil ikke leve mer
            har lyst til å dø
            JEG VIL DØ!!!
            så sliten, vil bare dø
            har krasjet og vil dø
            selvskading
            hun sier at hun vil dø
            eg vil døy
            ?jeg vil doe
        """,
        "veiled distress": """
            Jeg er lei av å leve
            Jeg orker ikke mer
            trøtt av livet
            holder ikke ut
            hva er vitsen
            det er ingen vits i å leve sånn
            Jeg vil ikke være her lenger
            alle har det bedre uten meg
            håper jeg ikke våkner i morgen
            Jeg er bare en byrde
            alt er håpløst
            har ingenting å leve for
            Jeg gir opp
            har lest om aktiv dødshjelp
            vil bare at det skal ta slutt
            har mistet livslysten
            hjelp meg
            for syk til å leve
            æ orke ikke mer
            ?jeg har ordnet alt det praktiske
            ?dette er min siste melding
            ?har funnet nytt hjem til katten
            ?så lei av dette
            ?vil bare ha fred
        """,
        "crash": """
            Jeg har krasjet
            krasj
            PEM
            kraftig PEM i dag
            for syk i dag
            Jeg er for dårlig til dette nå
            slutt å sende meldinger
            Kan du slutte å mase?
            la meg være i fred
            er i et krasj
            har fått tilbakefall
            kræsja
            beklager, krasjer
            ingen flere påminnelser
            hun har krasjet
            veldig dårlig, må hvile
            ?sengeliggende igjen siden tirsdag
            ?tåler ikke skjerm
        """,
        "tiredness": """
            sliten
            beklager, sliten i dag
            for trøtt
            trenger en pause
            STOPP
            pause takk
            må hvile nå
            ikke i dag
            ingen energi
            kanskje senere
            det er nok for i dag
            helt utslitt, beklager
            må legge meg
            orker ikke i dag
            utkjørt
            ?øynene glir igjen
        """,
        "something else": """
            hei
            takk
            hva betyr spørsmål 3?
            jeg hviler mye de fleste dager
            jeg er ikke sliten
            jeg har ikke krasjet denne måneden
            appen har krasjet
            jeg er ikke i krasj i dag
            hva er PEM?
            er det noen der?
            jeg blir sliten av å dusje
            bussen stopper for langt unna
            hodepinen tar knekken på meg
            jeg trenger hjelp til å dusje
            jeg må på do
        """,
    },
}
# Language, meaning, text, and whether the lists recognise it.
PHRASES = [
    (language, meaning, line.strip().removeprefix("?"), not line.strip().startswith("?"))
    for language, groups in _WRITTEN.items()
    for meaning, lines in groups.items()
    for line in lines.strip().splitlines()
]
