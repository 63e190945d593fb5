"""German clauses, and the sentences that result when a clause is negated, embedded, put into another tense, and so on.

>>> clause = Clause("der Chef", "den Termin _ kurzfristig", "absagen")
>>> Crossing(negation="nicht", form="modal", frame="embedded").sentence(clause)
'Maria glaubt, dass der Chef den Termin nicht kurzfristig absagen kann.'
"""

from __future__ import annotations

from attrs import frozen

# The present, the past and the perfect of each verb, in the third person singular.
VERBS = {
    "absagen": ("sagt ab", "sagte ab", "hat abgesagt"),
    "anrufen": ("ruft an", "rief an", "hat angerufen"),
    "arbeiten": ("arbeitet", "arbeitete", "hat gearbeitet"),
    "äußern": ("äußert", "äußerte", "hat geäußert"),
    "bleiben": ("bleibt", "blieb", "ist geblieben"),
    "einfallen": ("fällt ein", "fiel ein", "ist eingefallen"),
    "fahren": ("fährt", "fuhr", "ist gefahren"),
    "gefallen": ("gefällt", "gefiel", "hat gefallen"),
    "haben": ("hat", "hatte", "hat gehabt"),
    "kennenlernen": ("lernt kennen", "lernte kennen", "hat kennengelernt"),
    "kommen": ("kommt", "kam", "ist gekommen"),
    "lesen": ("liest", "las", "hat gelesen"),
    "machen": ("macht", "machte", "hat gemacht"),
    "öffnen": ("öffnet", "öffnete", "hat geöffnet"),
    "passen": ("passt", "passte", "hat gepasst"),
    "schreiben": ("schreibt", "schrieb", "hat geschrieben"),
    "schwimmen": ("schwimmt", "schwamm", "ist geschwommen"),
    "sein": ("ist", "war", "ist gewesen"),
    "verlegen": ("verlegt", "verlegte", "hat verlegt"),
    "vermissen": ("vermisst", "vermisste", "hat vermisst"),
    "warten": ("wartet", "wartete", "hat gewartet"),
}
NEGATIONS = ("", "nicht", "nie")
MODALS = {"modal": "kann", "past modal": "konnte", "volition": "will", "modal passive": "kann"}
PASSIVES = ("passive", "perfect passive", "modal passive")
TENSES = ("present", "past", "perfect", "pluperfect", "future", "conditional")
FORMS = (*TENSES, "modal", "past modal", "volition", *PASSIVES)
FRAMES = {
    "statement": "{main}.",
    "question": "{inverted}?",
    "embedded": "Maria glaubt, dass {final}.",
    "embedded under negation": "Maria glaubt nicht, dass {final}.",
    "indirect question": "Maria fragt, ob {final}.",
    "coordinated": "Maria schläft und {main}.",
    "shared subject": "{subject} ist wichtig und {predicate}.",
    "coordinated with negation": "{main} und Maria schläft nicht.",
}


@frozen
class Clause:
    """A clause with a subject in the third person singular. In the middle field, `_` marks the place of a negation."""

    subject: str
    middle: str
    verb: str
    extraposed: str = ""


@frozen
class Crossing:
    """What is done to a clause: one of the `NEGATIONS`, one of the `FORMS` of its verb, and one of the `FRAMES`."""

    negation: str = ""
    form: str = "present"
    frame: str = "statement"

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.negation, self.form, self.frame)))

    def sentence(self, clause: Clause) -> str:
        finite, rest, is_particle = self._verbs(clause.verb)
        middle = clause.middle.replace("_", self.negation)
        tail = f", {clause.extraposed}" if clause.extraposed else ""
        text = FRAMES[self.frame].format(
            main=f"{clause.subject} {finite} {middle} {rest}{tail}",
            subject=clause.subject,
            predicate=f"{finite} {middle} {rest}{tail}",
            inverted=f"{finite} {clause.subject} {middle} {rest}{tail}",
            final=f"{clause.subject} {middle} {rest}{'' if is_particle else ' '}{finite}{tail}",
        )
        text = " ".join(text.split())
        for mark in ".,?":
            text = text.replace(f" {mark}", mark)
        return text[0].upper() + text[1:]

    def _verbs(self, infinitive: str) -> tuple[str, str, bool]:
        """The finite verb, the rest of the verb group, and whether that rest is a separable particle."""
        present, past, perfect = VERBS[infinitive]
        auxiliary, participle = perfect.split()
        modal = MODALS.get(self.form)
        group = {
            "present": present,
            "past": past,
            "perfect": perfect,
            "pluperfect": f"{'war' if auxiliary == 'ist' else 'hatte'} {participle}",
            "future": f"wird {infinitive}",
            "conditional": f"würde {infinitive}",
            "passive": f"wurde {participle}",
            "perfect passive": f"ist {participle} worden",
            "modal passive": f"{modal} {participle} werden",
        }.get(self.form, f"{modal} {infinitive}")
        finite, _, rest = group.partition(" ")
        return finite, rest, self.form in ("present", "past")
