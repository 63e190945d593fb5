"""Check the bundled tense rules against a table of Butt's rules.

A German clause is built from the "given" keys of each case in cases/tense.jsonl, with every value in turn where a key
says "any". The transfer of each clause must have one result, which agrees with "expect". A row that expects the past
progressive holds only for an event that is going on at the reference time. So its clause is put under "während", and
without that frame or an adverb the clause must have the simple past.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path

import tfs
from evaluation.data import Case, read_cases

TENSES = {
    "present": "pres",
    "past": "past",
    "future": "fut",
    "perfect": "pres_perfect",
    "past_perfect": "past_perfect",
    "future_perfect": "fut_perfect",
    "infinitive": "nonfin",
}
MOODS = {"indicative": "ind", "subjunctive": "subj", "imperative": "imp"}
SORTS = {"stative": "static", "dynamic": "dynamic"}
ADVERBS = {"none": None, "st_dist": "morgen", "st_equ": "heute", "st_prec": "gestern", "st_perf": "seitdem"}

# Verbs that leave the Aktionsart to the case.
RULES = """
use "transfer/de-en".
language de.  some_verb : verb.
language en.  some_verb : verb.
transfer de <=> en.
rule some_verb <=> some_verb.
"""


def choices(table: Mapping[str, str | None], key: str) -> list[str | None]:
    return list(table.values()) if key == "any" else [table[key]]


def clauses(given: Case, *, framed: bool) -> Iterator[str]:
    """Each German representation that a case describes."""
    for tense, mood, sort, adverb in product(
        choices(TENSES, given["tense"]),
        choices(MOODS, given["mood"]),
        choices(SORTS, given["aktionsart"]),
        choices(ADVERBS, given["adverb_class"]),
    ):
        bag = [f"tense_mood[HD #h, INST #e & {sort}, TENSE {tense}, MOOD {mood}]", "pron[INST #x & [PER per1]]"]
        verb = "danken" if given.get("performative") else "de/some_verb"
        if given["modal"]:
            bag += [
                f"{given['modal']}[HD #h, INST #e, ARG1 #x, ARG3 #k]",
                f"{verb}[HD #k, INST #f & dynamic, ARG1 #x]",
                "tense_mood[HD #k, INST #f, TENSE nonfin]",
            ]
        else:
            bag.append(f"{verb}[HD #h, INST #e, ARG1 #x]")
        if framed:
            bag.append("während_conj[HD_ARG #h]")
        top = "#h"
        if given["negated"]:
            bag.append("neg[HD #n, HD_ARG #h]")
            top = "#n"
        if given["quantified"]:
            bag.append(f"immer[HD #q, HD_ARG {top}]")
        if adverb:
            handle = "#q" if given.get("adverb_scope") == "over_quantifier" else "#h"
            bag.append(f"{adverb}[HD {handle}, INST #e, PAIRS < >]")
        yield f"< {', '.join(bag)} >"


def faults(grammar: tfs.Grammar, source: str, expect: Case) -> Iterator[str]:
    """How the transfer of one clause departs from what is expected."""
    results = list(grammar.transfer(source))
    if len(results) != 1:
        yield f"{len(results)} results"
        return
    markers = [relation for relation in results[0].target if relation.type == grammar.type("tense_mood")]
    found: dict[str, tfs.Type] = {}
    for marker in markers:
        prefix = "embedded_" if len(markers) > 1 and marker["TENSE"].type == grammar.type("nonfin") else ""
        found |= {prefix + name: marker[name.upper()].type for name in ("e_rel_r", "r_rel_s", "sur_tense")}
    for name, value in expect.items():
        if name != "also_accept":
            accepted = [value or "assoc", *expect.get("also_accept", {}).get(name, [])]
            if found.get(name) not in [grammar.type(text) for text in accepted]:
                yield f"{name} is {found.get(name)}, not {' or '.join(accepted)}"


def expectations(case: Case) -> Iterator[tuple[str, Case]]:
    """Each German representation of a case, with what is expected of it."""
    expect = case["expect"]
    if expect.get("sur_tense") == "pastprog":
        yield from ((source, expect) for source in clauses(case["given"], framed=True))
        # With "morgen" the clause would tell of a past plan, which is progressive too.
        narrated = {**case["given"], "adverb_class": "none"}
        yield from ((source, {**expect, "sur_tense": "spast"}) for source in clauses(narrated, framed=False))
    else:
        yield from ((source, expect) for source in clauses(case["given"], framed=False))


def passes(folder: Path) -> bool:
    """Print each fault, and the number of cases that hold."""
    cases = read_cases(folder / "cases/tense.jsonl")
    grammar = tfs.loads(RULES)
    held = 0
    for case in cases:
        reports = [
            f"{case['id']}: {fault} for {source}"
            for source, expect in expectations(case)
            for fault in faults(grammar, source, expect)
        ]
        held += not reports
        sys.stdout.writelines(f"{report}\n" for report in reports)
    print(f"tense: {held} of {len(cases)} cases hold")
    return 0 < held == len(cases)
