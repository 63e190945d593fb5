"""Each fault is planted in a small file, on the line that ends in `% <-`."""

import pytest

import tfs

BASE = """\
entity = human | temporal | thing.
temporal = time | situation.
situation = static | dynamic.
situation = mental | meeting.
num = sg | pl.  tense = pres | past | fut.
handle < top.
entity :: [NUM num].
relation :: [HD handle, INST entity].
relation = noun | verb | operator.
sign :: [RELS list, OBJECT top].
verb :: [ARG1 entity, ARG2 entity, ARG3 top, TENSE tense].
operator :: [HD_ARG handle].
neg : operator.  pron, named : noun.  named :: [NAME string].
language en.
date, slot : noun.  meet, see : verb.
"""
NOUN = "language de.  termin : noun.  transfer de <=> en.\n"
NOUNS = "language de.  termin, büro : noun.  transfer de <=> en.\n"
VERB = "language de.  treffen : verb.  transfer de <=> en.\n"
TEMPORAL = "language de.  termin : noun.  termin :: [INST temporal].  transfer de <=> en.\n"
WORDS = """\
language en.  word date = sign[RELS < date[INST time] >].  word it = sign[RELS < pron >].  start all: sign.
"""
DEFAULT = "rule termin -> date.\n"

FAULTS = [
    ("never-matches", TEMPORAL + DEFAULT + "rule r: termin[INST #i] if #i & human -> slot. % <-", "human, but that is"),
    ("never-matches", NOUN + DEFAULT + "rule r: termin[INST #i & time] if pron[INST #i & human] -> slot. % <-", "INST"),
    (
        "never-matches",
        NOUN + DEFAULT + "rule termin[INST #i] if #i & time unless #i & temporal -> slot. % <-",
        "unless",
    ),
    ("never-matches", NOUN + DEFAULT + "rule termin if pron unless noun -> slot. % <-", "unless"),
    ("never-matches", NOUN + DEFAULT + "rule termin if en/meet -> slot. % <-", "meet is not of the source language"),
    ("never-matches", NOUN + DEFAULT + "rule termin if human -> slot. % <-", "human is a sort"),
    ("never-matches", NOUN + DEFAULT + "stage late in en.\nrule slot => date. % <-", "no earlier pass makes it"),
    ("never-matches", NOUN + DEFAULT + "stage late.\nrule termin -> slot. % <-", "an earlier pass consumes every"),
    ("never-matches", NOUNS + "rule büro => termin.\n" + DEFAULT + "rule büro -> slot. % <-", "consumes every büro"),
    ("never-matches", NOUN + DEFAULT + "stage late.\nlaw l: pron => named. % <-", "law l can never match"),
    (
        "never-matches",
        NOUN + DEFAULT + "f(time) := date.  f(thing) := slot.\nrule termin[INST #i & human] -> f(#i). % <-",
        "call of f",
    ),
    ("never-matches", NOUN + DEFAULT + "rule #n & termin, #n & noun -> slot. % <-", "are one node"),
    (
        "outranked",
        TEMPORAL + "rule a: termin[INST temporal] -> slot priority 1.\nrule b: termin -> date. % <-",
        "rule a",
    ),
    ("outranked", NOUN + DEFAULT + "rule a: termin, pron -> slot.\nrule b: termin if pron -> date. % <-", "by rule a"),
    (
        "outranked",
        NOUN + DEFAULT + "rule a: termin[INST #i] if #i & temporal, noun -> slot.\n"
        "rule b: termin[INST #i] if pron[INST #i & time] -> date. % <-",
        "rule b is always outranked",
    ),
    (
        "outranked",
        TEMPORAL + "% tfs: ignore-file sort-as-condition\n"
        "rule a: termin[INST time] -> slot.  rule b: termin[INST situation] -> slot.\nrule termin -> date. % <-",
        "by rule a and rule b",
    ),
    ("outranked", NOUN + "rule a: termin -> date priority 1.\nrule termin if pron -> slot. % <-", "by rule a"),
    ("always-true", NOUN + "rule r: termin[HD #h] if #h & handle -> date. % <-", "condition of rule r is always true"),
    ("always-true", NOUN + DEFAULT + "rule termin if pron[INST #i], #i & entity -> slot. % <-", "always true"),
    ("always-true", NOUN + "rule #n & termin if #n & noun -> date. % <-", "always true"),
    ("tie", NOUN + "rule termin -> date priority 1.\nrule b: termin -> slot priority 1. % <-", "rule b ties"),
    ("tie", NOUN + DEFAULT + "rule b: termin -> slot. % <-", "rule b ties with rule termin on < termin >"),
    (
        "tie",
        NOUN
        + DEFAULT
        + "rule termin[INST #i] if #i & dynamic -> slot.\nrule termin[INST #i] if #i & mental -> date. % <-",
        "dynamic & mental",
    ),
    ("no-rule", "language de.\nbüro : noun. % <-\n" + NOUN + DEFAULT, "büro has no rule"),
    ("no-rule", "language de.  noun = termin |\nbüro. % <-\ntransfer de <=> en.\n" + DEFAULT, "büro has no rule"),
    ("no-rule", "language de.\nbüro : noun. % <-\n" + NOUN + DEFAULT + "rule #n & büro => #n.", "büro has no rule"),
    ("no-rule", NOUNS + DEFAULT + "rule büro -> de/termin. % <-", "makes termin, which no later pass translates"),
    (
        "gap",
        NOUN + "rule termin[INST #i] if #i & temporal -> date. % <-\nrule termin[INST thing] -> slot.",
        "termin has no rule when INST is human",
    ),
    ("gap", NOUN + "rule termin[INST.NUM sg] -> date. % <-", "when INST.NUM is pl"),
    ("gap", NOUN + "rule termin[INST #i] unless #i & human -> date. % <-", "when INST is human"),
    ("gap", NOUN + "rule termin[HD #h] unless neg[HD_ARG #h] -> date. % <-", "beside neg"),
    ("gap", "language en.  date :: [INST ~human].\n" + NOUN + "rule termin -> date. % <-", "when INST is human"),
    ("gap", NOUN + "f(temporal) := date.  f(thing) := slot.\nrule termin[INST #i] -> f(#i). % <-", "INST is human"),
    (
        "gap",
        VERB + "rule treffen[ARG1 human] -> meet. % <-\nrule treffen[ARG1 ~human, TENSE ~fut] -> see.",
        "and TENSE is fut",
    ),
    (
        "gap",
        'language de.  ort : noun.  ort :: [NAME string].  transfer de <=> en.\nrule ort[NAME "x"] -> date. % <-',
        'NAME is other than "x"',
    ),
    (
        "gap",
        "language de.   word trifft = sign[OBJECT #x, RELS < treffen[ARG2 #x] >].\n"
        "start all: sign.\n" + VERB + "rule treffen[ARG2 ~thing] -> meet. % <-",
        "ARG2 is thing",
    ),
    ("needs-context", NOUN + "rule termin[HD #h], pron[HD #h] -> date[HD #h]. % <-", "only beside pron"),
    (
        "undecided",
        TEMPORAL + "rule termin[INST #i] if #i & time -> date. % <-\nrule termin[INST #i] if #i & situation -> slot.",
        "while INST is left open",
    ),
    ("unrealisable", WORDS + NOUN + "rule termin -> slot. % <-", "makes slot, which no word or rule of en"),
    (
        "unrealisable",
        WORDS + NOUN + DEFAULT + "rule termin[INST #i] if #i & human -> date[INST #i & human]. % <-",
        "form",
    ),
    (
        "unrealisable",
        WORDS + "transfer de <=> en.\ndef : noun. % <-\n"
        "language de.  word der = sign[RELS < def >].  start any: sign.\n" + NOUN + DEFAULT,
        "def is shared",
    ),
    ("unrealisable", NOUN + "word a = sign[RELS < date >].  start all: sign.\nrule termin -> slot. % <-", "slot"),
    ("singleton-tag", NOUN + "rule termin[INST #i] -> date. % <-", "#i occurs only once in rule termin"),
    ("singleton-tag", VERB + "rule treffen[ARG2 #a]\n-> meet[ARG2 #a, ARG1 #b]. % <-", "#b"),
    ("singleton-tag", NOUN + DEFAULT + "rule termin if pron[INST #j] -> slot. % <-", "#j"),
    ("not-passed-on", VERB + "rule treffen[ARG1 entity] -> meet[ARG1 human]. % <-", "names ARG1 on both sides"),
    ("not-passed-on", VERB + "rule treffen[TENSE tense] -> meet[TENSE tense]. % <-", "names TENSE"),
    ("not-passed-on", NOUN + DEFAULT + "rule termin[INST #i] if #i & time -> slot[INST time]. % <-", "names INST"),
    ("sort-as-condition", NOUN + DEFAULT + "rule termin[INST situation] -> slot. % <-", "that INST is situation"),
    ("misspelling", NOUN + DEFAULT + "holiday < temproal. % <-", "temproal"),
    ("unknown-code", NOUN + DEFAULT + "% tfs: ignore gapp % <-", "gapp"),
]


@pytest.mark.parametrize(("code", "text", "words"), FAULTS)
def test_a_planted_fault_is_found_at_its_line(code, text, words):
    lines = (BASE + text).splitlines()
    (line,) = [number for number, one in enumerate(lines, 1) if one.endswith("% <-")]
    grammar = tfs.loads(BASE + text)
    (finding,) = grammar.check(rules=True)
    assert (finding.code, finding.position.line) == (code, line)
    assert words in finding.message
    assert (finding.severity == "note") == (code in ("tie", "always-true", "needs-context", "undecided"))
    if code in ("gap", "needs-context", "undecided") or finding.message.endswith("has no rule"):
        assert list(grammar.transfer(finding.witness)) == []
        assert f"witness: {finding.witness}" in str(finding)


SOUND = {
    "a condition and its default": NOUN + DEFAULT + "rule termin[INST #i] if #i & situation -> slot.",
    "exhaustive conditions and a default": TEMPORAL
    + DEFAULT
    + "rule termin[INST #i] if #i & time -> slot.  rule termin[INST #i] if #i & situation -> slot.",
    "sorts that partition": NOUN + "rule termin[INST human] -> date.  rule termin[INST ~human] -> slot.",
    "if and unless": NOUN
    + "rule termin[INST #i] if #i & time -> date.  rule termin[INST #i] unless #i & time -> slot.",
    "a test that one alternative needs": TEMPORAL
    + DEFAULT
    + "rule termin if (termin[INST #x] or pron[INST #x]), #x & temporal -> slot.",
    "different contexts": NOUN + DEFAULT + "rule termin if pron -> slot.  rule termin if neg -> date.",
    "a sort that is tested and then narrowed": NOUN + DEFAULT + "rule termin[INST #i & time] if #i & temporal -> slot.",
    "an unless that only the match makes true": NOUN
    + DEFAULT
    + "rule termin[INST #i & time] unless #i & time -> slot.",
    "a monolingual rule consumes": NOUNS + "rule büro => termin.\n" + DEFAULT,
    "an earlier pass puts it back": NOUN + "rule #n & noun => #n with [INST.NUM sg].\n" + DEFAULT,
    "a later stage": WORDS + NOUN + "rule termin -> slot.  stage late in en.  rule slot => date.",
    "a law makes it": NOUN + DEFAULT + "law pron => en/slot.  rule en/slot, neg -> date.",
    "a class": "day < noun.  language de.  day = montag | freitag.  language en.  day = monday | friday.\n"
    "transfer de <=> en.  rule day <=> day.",
    "an argument switch": VERB + "rule treffen[ARG1 #a, ARG2 #b] <=> meet[ARG1 #b, ARG2 #a].",
    "a role of any type": VERB + "rule treffen[ARG1 #a, ARG3 #b] <=> meet[ARG1 #b, ARG3 #a].",
    "a wrapper": VERB + "rule treffen[HD #h, INST #i] -> neg[HD #n, INST #j, HD_ARG #h], meet[HD #h, INST #i].",
    "nodes that need no name": VERB + "rule treffen[ARG1 _, ARG2 #_unused] -> meet[ARG1 _].",
    "a replaced value": VERB + "rule treffen[TENSE pres] -> meet[TENSE fut].  rule treffen[TENSE ~pres] -> see.",
    "with": NOUN + "rule termin[INST #x] -> date[INST #x with [NUM sg]].",
    "a call": VERB + "f(pres) := fut.  f(~pres) := past.  rule treffen[TENSE #t] -> meet[TENSE f(#t)].",
    "a template": VERB + "on(#x) := [ARG1 #x, ARG2 #y].  rule treffen & on(#a) -> meet & on(#a).",
    "one dead alternative": TEMPORAL + DEFAULT + "rule termin[INST #i] if (#i & human or pron) -> slot.",
    "a string and its default": NOUN + DEFAULT + 'rule named[NAME "a"] -> named[NAME "b"].  rule #n & named -> #n.',
    "a role that no word fills": "language en.  meet :: [ARG1 human].\n"
    "language de.  word trifft = sign[RELS < treffen >].  start all: sign.\n" + VERB + "rule treffen -> meet.",
    "an unfilled role": VERB + "rule treffen -> see.  rule treffen[ARG3 #y] unless noun[INST #y] -> meet[ARG3 entity].",
    "a rhyme": "mood = ind | imp.  verdict = good | bad.  verb :: [MOOD mood].",
    "no rules": NOUNS,
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_rules_get_no_finding(name):
    assert [str(finding) for finding in tfs.loads(BASE + SOUND[name]).check(rules=True)] == []


@pytest.mark.parametrize("path", ["examples/mrs/ja-en.tfs", "examples/termin/termin.tfs"])
def test_the_examples_get_no_warning_in_either_direction(path):
    grammar = tfs.load(path)
    assert grammar.check(rules=True) == []
    assert {finding.severity for finding in grammar.check(rules=True, reverse=True)} <= {"note"}


def test_each_direction_has_its_own_findings():
    grammar = tfs.loads(BASE + NOUN + "rule termin <=> date.  rule termin[INST #i] <- slot.")
    assert grammar.check(rules=True) == []
    found = [(finding.code, finding.subject) for finding in grammar.check(rules=True, reverse=True)]
    assert found == [("no-rule", "meet"), ("no-rule", "see"), ("singleton-tag", "termin")]


def test_predicates_that_share_a_gap_through_their_class_are_one_finding():
    (finding,) = tfs.loads(BASE + NOUNS + "rule (termin ; büro) & [INST ~human] -> date.").check(rules=True)
    assert "the same holds for büro" in str(finding)


def test_predicates_are_found_without_the_names_that_the_engine_knows():
    text = "rel :: [N num].  language de.  num = eins | zwei.  a, b : rel.  language en.  c : rel.\n"
    assert [finding.subject for finding in tfs.loads(text + "transfer de <=> en.  rule a -> c.").check(rules=True)] == [
        "b"
    ]


def test_a_limit_is_reported():
    text = BASE + VERB + "rule treffen[ARG1 human, ARG2 human] -> meet.  rule treffen[ARG1 thing, ARG2 time] -> see."
    (finding,) = tfs.loads(text, limits=tfs.Limits(steps=1)).check(rules=True)
    assert finding.code == "limit" and "steps=1" in finding.message


GAP = "rule termin[INST time]\n    -> date."


@pytest.mark.parametrize(
    ("rules", "left"),
    [
        (GAP + " % tfs: ignore gap", []),
        ("% tfs: ignore tie, gap  (the grammar has no other sorts)\n% Dates.\n" + GAP, []),
        (GAP.replace("\n", " % tfs: ignore\n"), []),
        (GAP + "\n% tfs: ignore-file gap", []),
        (GAP + "\nrule termin[INST thing] -> slot.  % tfs: ignore gap", []),
        (GAP + " % tfs: ignore tie", ["gap"]),
        ("rule pron -> pron.  % tfs: ignore gap\n" + GAP, ["gap"]),
        (GAP + "\n% tfs: ignore gap\nrule pron -> pron.", ["gap"]),
        ('rule named -> named[NAME "% tfs: ignore-file"].\n' + GAP, ["gap"]),
        (DEFAULT + "holiday < temproal.  % tfs: ignore misspelling", []),
    ],
)
def test_a_comment_silences_its_own_statement_or_file(rules, left):
    assert [finding.code for finding in tfs.loads(BASE + NOUN + rules).check(rules=True)] == left


def test_a_file_does_not_silence_those_that_it_uses(tmp_path):
    (tmp_path / "used.tfs").write_text(BASE + NOUN + GAP, encoding="utf-8")
    (tmp_path / "root.tfs").write_text('use "used".  % tfs: ignore-file gap', encoding="utf-8")
    assert [finding.code for finding in tfs.load(tmp_path / "root.tfs").check(rules=True)] == ["gap"]


def test_findings_about_rules_come_only_on_request():
    grammar = tfs.loads(
        "language de. a, b : top.  language en. c : top.  transfer de <=> en.  rule a -> c. rule a -> c."
    )
    assert grammar.check() == []
    assert grammar.check(rules=True) != []


def test_the_limit_on_witnesses_is_reported_where_it_hides_a_gap():
    rules = "language de.  zahl : noun.  zahl :: [N integer].  transfer de <=> en.\n"
    rules += "rule zahl[N #n] where less(#n, 5) -> date."
    text = BASE + rules
    assert [found.code for found in tfs.loads(text).check(rules=True)] == ["gap"]
    (found,) = tfs.loads(text, limits=tfs.Limits(witnesses=0)).check(rules=True)
    assert found.code == "limit" and "witnesses" in found.message


@pytest.mark.slow
def test_an_idle_rule_of_a_borrowed_stage_is_only_a_note():
    grammar = tfs.loads(
        """use "grammar/en".
        language de.  termin : noun.
        transfer de <=> en.
        rule termin -> appointment.
        stage late in en.
        rule idle: lunch => dinner_n.
        use "transfer/templates".
        use "transfer/en/articles"."""
    )
    found = {(finding.code, finding.subject) for finding in grammar.check(rules=True)}
    assert {("never-matches", "idle"), ("not-needed", "at_school")} <= found


@pytest.mark.parametrize(("use", "lacking"), [("", ["haus"]), ("parse-only", ["haus"]), ("generate-only", [])])
def test_a_word_needs_a_rule_only_if_it_is_parsed(use, lacking):
    grammar = tfs.loads(
        f"""relation :: [HD top].  s :: [RELS list].
        language de.  start sentence: s.
        word büro : relation = s[RELS < [HD top] >].
        word haus : relation = s[RELS < [HD top] >] {use}.
        language en.  office : relation.
        transfer de <=> en.
        rule büro <=> office."""
    )
    assert [finding.subject for finding in grammar.check(rules=True) if finding.code == "no-rule"] == lacking
