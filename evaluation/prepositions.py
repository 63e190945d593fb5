"""Run a table of the Demonstrator's preposition rules through the bundled German-English files.

Each row of cases/prepositions.jsonl has a German preposition, the sorts of its arguments, its abstract relation and its
English word.
"""

from __future__ import annotations

from pathlib import Path

import tfs
from evaluation.data import Case, read_cases

# The paper names its sorts in English in chapters 7 and 8, and in German elsewhere.
SORTS = {
    "entity": "entity entitaet",
    "temporal": "temporal",
    "time": "time_obj zeit",
    "time_point": "zeit_punkt",
    "clock_time": "uhrzeit time_of_day",
    "time_interval": "zeit_intervall",
    "day_part": "daytime tageszeit",
    "calendar_day": "tage",
    "day_span": "tage_periode",
    "feast_period": "feiertag_periode",
    "time_period": "time_period zeit_periode",
    "calendar_month": "month monate",
    "year_season": "saizon saison",
    "calendar_year": "jahre",
    "situation": "situation",
    "functional_sit": "funkt_sit",
    "movement": "beweg_sit",
    "organised_event": "event veranstaltung",
    "holiday_event": "holiday",
    "human": "human mensch person",
    "institution": "institution",
    "building": "building",
    "inst_loc": "inst_loc",
    "three_dim": "three_dim",
    "floor_level": "floor",
    "substance_matter": "substance",
    "foodstuff": "food",
    "settlement_area": "settlement",
    "island_area": "insel",
    "mental_property": "mental_property",
}
OUR_SORT = {None: "entity"} | {f"{name}_c": ours for ours, names in SORTS.items() for name in names.split()}

# Any other relation has the paper's name without "_rel".
OUR_RELATION = {
    None: "governed_prep",
    "unspec_temporal_inclusion_rel": "temporal_inclusion",
    "temporal_spatial_inclusion_rel": "temporal_spatial",
}

REFINEMENT = 'use "grammar/de/predicates".  language en.  transfer de <=> en.  use "transfer/de/prepositions".'


def source(row: Case, preposition: str) -> str:
    """The row as a representation. A word that governs the preposition is what it modifies."""
    external, internal = OUR_SORT[row["external_sort"]], OUR_SORT[row["internal_sort"]]
    relations = [f"de/{preposition}[HD #h, INST #i & {external}, ARG3 #x & {internal}]"]
    if row.get("deictic"):
        relations.append("demonstrative[INST #x]")
    if row.get("governed_by"):
        relations.append(f"de/{row['governed_by']}[HD #h, INST #i]")
    return f"< {', '.join(relations)} >"


def prepositions(grammar: tfs.Grammar, text: str, *, partial: bool = False) -> list[tfs.Type]:
    """The prepositions of all results."""
    kind = grammar.term("preposition")
    results = grammar.transfer(text, partial=partial)
    return [relation.type for result in results for relation in result.target if kind.subsumes(relation)]


def fault(row: Case, refinement: tfs.Grammar, whole: tfs.Grammar) -> str | None:
    """What is wrong with the row's outcome, if anything."""
    relation = OUR_RELATION.get(row["relation"]) or row["relation"].removesuffix("_rel")
    expected = [refinement.type(relation)], [whole.type(f"en/{row['english'] or 'null_prep'}")]
    # A row does not say which case a governed preposition takes.
    forms = [row["german"]]
    if row.get("governed_by") and row["german"] in ("an", "auf", "in", "über", "unter", "vor"):
        forms.append(f"{row['german']}_dir")
    found = [
        (prepositions(refinement, text, partial=True), prepositions(whole, text))
        for text in (source(row, form) for form in forms)
    ]
    return None if expected in found else f"expected {expected}, found {found}"


def passes(folder: Path) -> bool:
    """Print each row that fails, and the number of rows that hold."""
    rows = read_cases(folder / "cases/prepositions.jsonl")
    refinement, whole = tfs.loads(REFINEMENT), tfs.load("transfer/de-en")
    held = 0
    for row in rows:
        try:
            message = fault(row, refinement, whole)
        except KeyError as error:
            message = f"unknown sort or missing field {error}"
        except tfs.Error as error:
            message = str(error)
        if message:
            print(f"{row.get('id')}: {message}")
        held += not message
    print(f"prepositions: {held} of {len(rows)} rows hold")
    return 0 < held == len(rows)
