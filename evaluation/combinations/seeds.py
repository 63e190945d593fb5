"""A clause for each mechanism of the five papers that shows within one sentence (see docs/grammars/papers.md)."""

from __future__ import annotations

from attrs import frozen

from evaluation.combinations.clauses import Clause

# The forms that make no sense with a subject that wants nothing, and with a state that lasts up to now.
NO_AGENT = ("volition",)
UP_TO_NOW = ("future", "conditional", "volition", "perfect")


@frozen
class Seed:
    """A clause, and for each target language the stems of its content words. A bar separates synonyms."""

    mechanism: str
    clause: Clause
    en: str = ""
    fr: str = ""
    passive: Clause | None = None
    without: tuple[str, ...] = ()
    """The forms and negations that the clause does not take."""
    negates_in: str = ""
    """The language in which the mechanism itself may state a negation."""


SEEDS = (
    # --- MinT
    Seed(
        "category switching",
        Clause("der Chef", "die Sitzung _ kurzfristig", "absagen"),
        en="boss meeting|session cancel short",
        passive=Clause("die Sitzung", "vom Chef _ kurzfristig", "absagen"),
    ),
    Seed(
        "category switching",
        Clause("der Termin", "_ ziemlich kurzfristig", "sein"),
        en="appointment|date quite|rather|fairly|pretty soon|short",
        without=(*NO_AGENT, "nicht", "nie"),
    ),
    Seed("category switching", Clause("der Kollege", "sich _ kritisch", "äußern"), en="colleague critical"),
    Seed(
        "abstract predicates",
        Clause("der Termin", "bei mir _", "passen"),
        en="appointment|date suit|work",
        fr="rendez|date conv",
        without=NO_AGENT,
    ),
    Seed(
        "restructuring",
        Clause("der Termin", "dem Chef _ schlecht", "passen"),
        en="appointment|date boss suit well|good|bad",
        without=NO_AGENT,
        negates_in="en",
    ),
    Seed(
        "incorporation",
        Clause("der Termin", "dem Chef _ besser", "passen"),
        en="appointment|date boss prefer|better",
        without=NO_AGENT,
    ),
    Seed(
        "head switching",
        Clause("der Lehrer", "den Roman _ gerne", "lesen"),
        en="teacher novel read like|glad|happy|pleasure|welcome",
        fr="professeur|enseignant roman lire aim|volontiers",
        passive=Clause("der Roman", "vom Lehrer _ gerne", "lesen"),
    ),
    Seed(
        "head switching",
        Clause("der Gast", "_ lieber im Hotel", "bleiben"),
        en="guest hotel stay prefer|rather",
        fr="invité|client|hôte hôtel rest préf|plutôt",
    ),
    Seed(
        "head switching",
        Clause("das Kind", "_ sehr gerne", "schwimmen"),
        en="child swim like|glad|happy|love|pleasure|welcome very|really|love",
        fr="enfant nag aim|volontiers|ador beaucoup|très|bien|ador",
    ),
    # --- The Demonstrator
    Seed(
        "readings by sort",
        Clause("der Chef", "den Schlüssel _", "verlegen"),
        en="boss key misplace|mislay",
        passive=Clause("der Schlüssel", "vom Chef _", "verlegen"),
    ),
    Seed(
        "readings by sort",
        Clause("der Chef", "die Sitzung _", "verlegen"),
        en="boss meeting|session postpone|move|reschedule",
        passive=Clause("die Sitzung", "vom Chef _", "verlegen"),
    ),
    Seed(
        "argument switching",
        Clause("der Name", "dem Chef _", "einfallen"),
        "name boss remember|think",
        without=NO_AGENT,
    ),
    Seed(
        "argument switching",
        Clause("das Hotel", "dem Gast _", "gefallen"),
        en="hotel guest like",
        fr="hôtel invité|client|hôte plai|aim",
        without=NO_AGENT,
    ),
    Seed(
        "argument switching",
        Clause("der Zug", "dem Chef _ lieber", "sein"),
        en="train boss prefer",
        fr="train chef|patron préf",
        without=NO_AGENT,
    ),
    Seed(
        "support verbs",
        Clause("der Kollege", "_ einen Terminvorschlag", "machen"),
        en="colleague suggest|propos date|appointment",
        without=("nicht",),
    ),
    Seed("support verbs", Clause("das Kind", "_ Durst", "haben"), "child thirst", "enfant soif", without=("nicht",)),
    Seed(
        "prepositions",
        Clause("der Kollege", "im Juli _ mit dem Zug nach Berlin", "fahren"),
        en="colleague july train berlin",
        fr="collègue juillet train berlin",
    ),
    Seed(
        "pronominal adverbs",
        Clause("der Chef", "_ darauf", "warten", "dass der Gast anruft"),
        en="boss wait guest call|phone",
    ),
    Seed("focus adverbs", Clause("der Gast", "noch _ im Büro", "sein"), en="guest office still|yet|never|before"),
    # --- Tense and aspect in English
    Seed(
        "English tense",
        Clause("der Kollege", "morgen _", "kommen"),
        en="colleague tomorrow come",
        without=("past", "pluperfect", "perfect", "past modal", "nie"),
    ),
    Seed(
        "English tense",
        Clause("der Kollege", "seit Montag _", "arbeiten"),
        en="colleague since monday work",
        without=UP_TO_NOW,
    ),
    Seed(
        "English tense",
        Clause("der Chef", "den Kunden _ immer", "anrufen"),
        en="boss customer|client always call|phone",
        passive=Clause("der Kunde", "vom Chef _ immer", "anrufen"),
        without=("nie",),
    ),
    # --- Tense and aspect in French
    Seed(
        "exchange of slots",
        Clause("der Lehrer", "das Kind _", "vermissen"),
        fr="professeur|enseignant enfant manqu|regrett",
        passive=Clause("das Kind", "vom Lehrer _", "vermissen"),
    ),
    Seed(
        "Aktionsart",
        Clause("der Mann", "die Tür _", "öffnen"),
        fr="homme porte ouvr",
        passive=Clause("die Tür", "von dem Mann _", "öffnen"),
    ),
    Seed(
        "Aktionsart",
        Clause("die Frau", "den Brief und den Bericht _", "schreiben"),
        fr="femme lettre rapport écri",
    ),
    Seed("Aktionsart", Clause("die Frau", "_ zwei Stunden", "warten"), fr="femme deux heure attend"),
    Seed(
        "sequence of tenses",
        Clause("der Mann", "dem Arzt _", "schreiben", "dass das Kind krank ist"),
        fr="homme médecin écri enfant malade",
    ),
    Seed(
        "sequence of tenses",
        Clause("der Mann", "den Arzt _", "anrufen", "nachdem das Kind krank war"),
        fr="homme médecin appel|téléphon après enfant malade",
        passive=Clause("der Arzt", "von dem Mann _", "anrufen", "nachdem das Kind krank war"),
    ),
    # --- Coordination and incorporation
    Seed("French incorporation", Clause("der Reporter", "_ süchtig nach Kaffee", "sein"), fr="reporter adonn café"),
    Seed(
        "French incorporation",
        Clause("die Frau", "den Lehrer _", "kennenlernen"),
        fr="femme professeur|enseignant connaissance|rencontr",
    ),
    Seed(
        "distributive law",
        Clause("der Reporter", "_ süchtig nach Wein und Kaffee", "sein"),
        fr="reporter adonn vin café",
    ),
    Seed(
        "distributive law",
        Clause("die Frau", "_ ledig und berufstätig", "sein"),
        fr="femme célibataire métier|travail",
    ),
    Seed(
        "distributive law",
        Clause("das Kind", "_ oft und gerne", "schwimmen"),
        en="child swim often like|glad|happy|pleasure",
        fr="enfant nag souvent aim|volontiers",
        without=("nie",),
    ),
    Seed(
        "distributive law",
        Clause("das Kind", "_ Hunger und Durst", "haben"),
        en="child hungry thirst",
        fr="enfant avoir_faim avoir_soif",
        without=("nicht",),
    ),
)
