"""The properties that the translation of a crossed clause must have, whatever its wording."""

from __future__ import annotations

import re
from collections.abc import Iterator

import tfs
from evaluation.combinations.clauses import MODALS, Crossing
from evaluation.combinations.seeds import Seed

# The negative words of a sentence. A French "ne" counts only together with the word that follows the verb.
NEGATIVE_WORDS = {
    "en": r"\b(?:not|cannot|never|no|neither)\b|n't\b",
    "fr": r"\b(?:pas|jamais|aucune?)\b|\bni\b.*\bni\b",
}
NEGATIVE_PREDICATES = {"neg", "never", "jamais"}
# The stems of the verbs that a crossing adds.
ADDED_VERBS = {
    "glaubt": {"en": "believe|think", "fr": "croi|pens"},
    "fragt": {"en": "ask", "fr": "demand"},
    "schläft": {"en": "sleep", "fr": "dor"},
    "kann": {"en": "can|able|may|welcome", "fr": "pouvoir|savoir"},
    "konnte": {"en": "can|able|may|welcome", "fr": "pouvoir|savoir"},
    "will": {"en": "want|would_like|prefer", "fr": "vouloir|préférer|aimer"},
}


def faults(seed: Seed, crossing: Crossing, sentence: str, language: str, found: tfs.Translation) -> Iterator[str]:
    """The content words that a complete translation has lost, and how its mood and negations differ from the German."""
    meanings = [segment.target for segment in found.segments if segment.target is not None]
    words = " ".join([found.lower(), *(_name(relation) for meaning in meanings for relation in meaning)])
    added = [stems[language] for verb, stems in ADDED_VERBS.items() if re.search(rf"\b{verb}\b", sentence.lower())]
    for stems in (*getattr(seed, language).split(), *added):
        if not re.search(rf"(?<![^\W_])(?:{stems})", words):
            yield f"lost word: {stems}"

    if sentence.endswith("?") != found.endswith("?"):
        yield "the sentence mood has changed"

    # A law may copy a negation to both conjuncts, and a negation that a rule states may cancel that of the sentence.
    own = int(bool(crossing.negation))
    allowed = {own, 2 * own} if seed.mechanism == "distributive law" else {own}
    if seed.negates_in == language:
        allowed = {0, 1} if own or "bad" in words else {1}
    outside = int("negation" in crossing.frame)
    count = len(re.findall(NEGATIVE_WORDS[language], found.lower()))
    if count - outside not in allowed:
        yield f"count of negations: {count}"
    elif seed.negates_in != language:
        negated = [verb for meaning in meanings for verb in _negated_verbs(meaning)]
        yield from _scope_faults(crossing, language, negated)


def _scope_faults(crossing: Crossing, language: str, negated: list[str]) -> Iterator[str]:
    """A verb that the crossing adds must be negated if and only if it is negated in German."""
    expected = {"glaubt": crossing.frame == "embedded under negation", "fragt": False}
    expected["schläft"] = crossing.frame == "coordinated with negation"
    if crossing.form in MODALS and crossing.negation:
        expected[MODALS[crossing.form]] = True
    for verb, is_negated in expected.items():
        if is_negated != any(re.match(ADDED_VERBS[verb][language], name) for name in negated):
            yield f"scope of negation: {verb} is {'no longer' if is_negated else 'now'} negated"


def _negated_verbs(meaning: tfs.Representation) -> Iterator[str]:
    """The highest verbs below each negation, through any other operators and conjunctions."""
    relations = list(meaning)
    paths = [("REST",) * position + ("FIRST",) for position in range(len(relations))]
    bag = tfs.FeatureStructure(meaning.signature, meaning.graph)

    def below(position: int) -> Iterator[int]:
        for role in ("HD_ARG", "L_HD", "R_HD", "LO"):
            if role in relations[position]:
                for other, relation in enumerate(relations):
                    handle = "HI" if "HI" in relation else "HD"
                    if other != position and bag.shares((*paths[position], role), (*paths[other], handle)):
                        yield other

    for position, relation in enumerate(relations):
        if _name(relation) in NEGATIVE_PREDICATES:
            reached = list(below(position))
            for other in reached:
                reached += [lower for lower in below(other) if lower not in reached]
            yield from (_name(relations[other]) for other in reached if "ARG1" in relations[other])


def _name(relation: tfs.FeatureStructure) -> str:
    return str(relation.type).rpartition("/")[2]
