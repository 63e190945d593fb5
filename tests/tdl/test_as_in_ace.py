"""What ACE accepts or passes over gives ACE's result. The tests edit copies of examples/tdl."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tfs
from tfs.errors import Source
from tfs.limits import Limits
from tfs.semantics.mrs.semi import INCLUSION, SemI
from tfs.tdl.reading.reader import Definition, read_statements
from tfs.tdl.reading.settings import KNOWN
from tfs.tdl.runtime.affixes import Affix
from tfs.text.regex import Expression

ROOT = Path(__file__).parents[2]
LEXICON, LEXICAL_RULES = ":begin :instance :status lex-entry.", ":begin :instance :status lex-rule."


@pytest.fixture
def edited(tmp_path):
    """Each edit is a file, a text in it and its replacement. An empty text stands for the end of the file."""

    def load(*edits, example="tdl"):
        folder = shutil.copytree(ROOT / "examples" / example, tmp_path / "ace", dirs_exist_ok=True)
        for name, old, new in edits:
            text = (folder / name).read_text() if (folder / name).exists() else ""
            assert old in text
            (folder / name).write_text(text.replace(old, new) if old else text + new)
        return tfs.load(folder / "config.tdl")

    return load


def count(grammar, text):
    return len(list(grammar.parse(text)))


def mrs_of(grammar, text):
    return next(grammar.parse(text)).semantics.to_mrs()


def echoes(grammar, text):
    return [str(one) for one in grammar.generate(mrs_of(grammar, text)) if "even" not in str(one)]


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("english.tdl", ':include "types".', ':include "types".\n:include "gone".', "english.tdl:3:1: .*left out"),
        ("english.tdl", ":end :type.", "", "english.tdl:1:1: .*has no `:end`"),
        ("english.tdl", ":end :type.", ":end :instance.", "english.tdl:3:1: .*no `:begin` of this kind"),
        ("english.tdl", ":end :type.", ":end :type.\n:status root.", "english.tdl:4:1: .*`:status` is unknown"),
        ("english.tdl", "KEY.PRED the_q_rel", "KEY.PRED the_q_rel,", "a comma here"),
        ("english.tdl", '"cat" >,', '"cat" >, ,', "a comma here"),
        ("english.tdl", "sea-cow :=", "sea cow :=", "the name `sea cow` has a space"),
        ("types.tdl", "det := head.", "det := head.\n  [ HEAD det ] ].", "has no `:=` or `:\\+`"),
        ("types.tdl", "", "adverb := head", "lacks its final `.`"),
        ("types.tdl", "", "%suffix (* s)", "lacks its final `.`"),
        ("types.tdl", "", "#| put aside\nhead := noun.", "never closed"),
        ("types.tdl", "", "|#\nhead := noun.", "closes no comment"),
        ("types.tdl", "", "a := head & [ TONE bool ].\nb := head & [ TONE bool ].", "TONE is introduced by both"),
        ("config.tdl", "parsing-roots    := root", "parsing-roots := gone root", "names gone, but the grammar has no"),
        ("config.tdl", "", "maxent-model := a.mem", "maxent-model lacks its final `.`"),
        ("config.tdl", "", "freezer-megabytes := 9\nparsing-roots := gone.", "parsing-roots after it is left out"),
        ("english.tdl", "root := sign & [", "root := sign & [ MC +,", "english.tdl:.*unknown feature MC, so"),
        ("config.tdl", "", "preprocessor-modules := gone.rpp.", "gone.rpp.*left out"),
        ("config.tdl", "", "stray words", "expected a setting"),
        ("config.tdl", "", "lex-pred-path := LKEYS KEYREL PRED.", "names the feature LKEYS"),
        ("config.tdl", "", 'chart-dependencies := "NEEDS" "KEY PRED".', "names the feature NEEDS"),
        ("config.tdl", "trigger.mtr", "gone.mtr", "gone.mtr.*left out"),
        ("english.tdl", "subject-head :=", "subject-head := %suffix (* s)", "the affix of subject-head is left out"),
        ("config.tdl", '"irregs.tab"', "gone.tab irregs.tab", "gone.tab.*left out"),
        ("irregs.tab", "", "geese plural\n", "irregs.tab:3:1: .*this line is left out"),
    ],
)
def test_a_slip_gets_one_warning_and_the_grammar_works(edited, caplog, name, old, new, warning):
    grammar = edited((name, old, new))
    (message,) = caplog.messages
    assert Expression(warning, Limits()).search(message), message
    assert "the mice slept" in echoes(grammar, "the mice slept")


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ('a := b & "A remark." [ F c ].', "a := b & [ F c ]."),
        ('a := b & "A remark." & [ F "c" ].', 'a := b & [ F "c" ].'),
        ('a := b & "A remark.".', "a := b."),
        ('a :+ "A remark." [ F c ].', "a :+ [ F c ]."),
        ("#| one #| two |# x := y. |# a := b.", "a := b."),
        ("#| ends in \\|# as a rule |# a := b.", "a := b."),
        ("#| one #| two |# a := b.", "a := b."),
        ("a := b & [ F < c, > ].", "a := b & [ F < c . <cons> > ]."),
        ("%suffix (* s)\na := b.", "a := %suffix (* s) b."),
    ],
)
def test_other_spellings_of_a_definition(written, plain):
    def read(text):
        (one,) = (found for found in read_statements(Source("g.tdl", text)) if isinstance(found, Definition))
        return one.name, one.is_addendum, one.affix, str([step[:4] for step in one.term.steps])

    assert read(written) == tuple(
        part.replace("'xcons'", "'<cons>'") if isinstance(part, str) else part
        for part in read(plain.replace("<cons>", "xcons"))
    )


@pytest.mark.parametrize("name", ["km/h_n", "l'eau", "a.m._n", "=ka", "50%", "#_n", "(n)", "'s", "oh!"])
def test_a_name_may_have_any_marks(edited, caplog, name):
    grammar = edited(("english.tdl", "kitty   :=", f"{name} :="))
    assert name in [node.name for node in next(grammar.parse("the kitty slept")).tree.walk()]
    assert not caplog.messages


def test_included_settings_name_files_beside_themselves(edited, tmp_path):
    edited()
    (tmp_path / "config.tdl").write_text(':begin :config.\n:include "ace/config".\n:end :config.\ninvent-ltop := no.')
    mrs = mrs_of(tfs.load(tmp_path / "config.tdl"), "the mice slept")
    assert mrs.top == mrs.rels[-1].label


def test_a_block_in_the_configuration_holds_definitions(edited):
    entry = 'owl := noun-lexeme & [ STEM < "owl" >, KEY.PRED "_owl_n_1_rel" ].'
    assert count(
        edited(("config.tdl", "", f"{LEXICON}\n{entry}\n:end :instance. ortho-max-rules := 3.")), "the owl slept"
    )


def test_a_root_may_have_the_name_of_a_later_rule(edited):
    rule = ":begin :instance :status lex-rule.\nroot := inflection & [ HEAD det ].\n:end :instance."
    assert count(edited(("english.tdl", "", rule)), "the cat slept") == 1


def test_the_first_of_two_types_introduces_their_feature():
    grammar = tfs.loads(
        "k := *top*. a := k & [ F k ]. b := k & [ F k ]. c := *top* & [ G [ F k ], H b ].", name="g.tdl"
    )
    assert grammar.term("c") == grammar.term("c[G a, H b[F k]]")


def test_lists_are_of_the_type_that_introduces_first_and_rest():
    text = (
        "*list* := *top*. *null* := *list*. full := *list* & [ FIRST *top*, REST *list* ]. a := *top* & [ F < a1 > ]."
    )
    grammar = tfs.loads(f"{text} a1 := *top*.", name="g.tdl")
    assert grammar.term("a") == grammar.term("a[F full[FIRST a1]]")


def test_a_cycle_in_a_deleted_daughter_is_a_failure(edited):
    gaps = ("types.tdl", "", "sign :+ [ GAP diff-list ]. determiner :+ [ GAP <! !> ].")
    assert count(edited(gaps), "the cat slept") == 1
    assert (
        count(
            edited(gaps, ("english.tdl", "ARGS < [ HEAD #head,", "ARGS < [ GAP <! det !>, HEAD #head,")),
            "the cat slept",
        )
        == 0
    )


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=8))
def test_a_cycle_is_found_with_or_without_the_deleted_part(arcs):
    signature = tfs.loads("n := *top* & [ A *top*, B *top* ].", name="g.tdl").internal.catalogue._model.signature
    features = signature.features["a"], signature.features["b"]
    with signature.workspace() as workspace:
        nodes = [workspace.create(signature.introducing_type[features[0]]) for _ in range(6)]
        for number, (above, below) in enumerate(arcs):
            workspace.unify(workspace.value(nodes[above], features[number % 2]), nodes[below])
        is_cyclic = workspace.extract(nodes[0]) is None
        kept = workspace.extract(workspace.without(nodes[0], features[:1]))
        assert is_cyclic == (kept is None or workspace.has_further_cycle(nodes[0]))


# ---- morphology


def test_an_irregular_form_blocks_the_regular_one(edited):
    grammar = edited(("irregs.tab", "", "sleeped preterite sleep\n"))
    assert [count(grammar, f"the {words}") for words in ("mouses slept", "mice slept", "mice sleeped")] == [0, 1, 1]
    assert echoes(grammar, "the mice sleeped") == ["the mice slept", "the mice sleeped"]


def test_a_rule_without_an_affix_may_have_irregular_forms(edited):
    grammar = edited(("irregs.tab", "", "puss singular cat\n"))
    assert [count(grammar, f"the {noun} slept") for noun in ("puss", "cat", "fly")] == [1, 0, 1]


def test_the_default_table_and_the_suffix_of_its_rules(edited):
    setting = ("config.tdl", 'irregular-forms           := "irregs.tab"', "irregular-form-rule-suffix := al")
    assert count(edited(setting, ("../irregs.tab", "", "mice PLUR mouse")), "the mice stopped") == 1


def test_the_last_pattern_that_matches_gives_the_first_form():
    patterns = [("y", "ies"), ("*", "s"), ("x", "xes"), ("x", "xen")]
    assert [Affix("suffix", patterns, {}).forms(stem) for stem in ("fly", "ox")] == [
        ["flys", "flies"],
        ["oxen", "oxes"],
    ]
    assert Affix("suffix", patterns, {}, as_in_ace=False).forms("ox") == ["oxes", "oxen"]


def derivation(affix):
    sign = "[ INFLECTED -, HEAD noun, SUBJ < >, COMPS < >, CONT #cont ]"
    return "english.tdl", LEXICAL_RULES, f"{LEXICAL_RULES}\nderive := {affix} sign & {sign} & [ ARGS < {sign} > ]."


def test_a_prefix_goes_on_the_first_word_of_an_entry(edited):
    grammar = edited(derivation("%prefix (* ex)"), ("config.tdl", "", "ortho-max-rules := 2."))
    nouns = ("sea cows", "exsea cows", "exsea cow", "sea excows", "seas cow")
    assert [count(grammar, f"the {noun} slept") for noun in nouns] == [1, 1, 1, 0, 0]
    assert "the exsea cows slept" in echoes(grammar, "the sea cows slept")


def test_a_rule_that_changes_no_letter_applies_once(edited):
    assert count(edited(derivation("%suffix (* *)")), "the cat slept") == 2


def test_a_word_has_seven_affixes_by_default(edited):
    grammar = edited(derivation("%suffix (* o)"))
    assert [count(grammar, f"the cat{'o' * n} slept") for n in (7, 8)] == [1, 0]


# ---- semantics


@pytest.mark.parametrize(("setting", "constraints"), [("qeq", ["qeq"]), ("leq", ["leq"]), ("none", [])])
def test_the_constraint_on_the_top(edited, setting, constraints):
    mrs = mrs_of(edited(("config.tdl", "", f"top-hcons-type := {setting}.")), "the cat slept")
    assert [one.relation for one in mrs.hcons if one.hi == mrs.top] == constraints


def test_the_hook_may_have_another_name(edited):
    edits = [(name, "HOOK", "HANDLES") for name in ("types.tdl", "english.tdl")]
    grammar = edited(*edits, ("config.tdl", "", "hook-path := HANDLES."))
    mrs = mrs_of(grammar, "the mice slept")
    assert mrs.index == mrs.rels[-1].iv
    assert "the mice slept" in echoes(grammar, "the mice slept")


def test_an_input_value_is_subsumed_by_a_value_of_the_vpm(edited):
    grammar = edited(("types.tdl", "", "dual := pl."))
    mrs = mrs_of(grammar, "the mouse slept")
    mrs.variables[mrs.rels[0].iv]["NUM"] = "dual"
    assert str(next(grammar.generate(mrs))) == "the mice slept"


def test_one_vpm_serves_both_sides_of_transfer(edited):
    settings = ("config.tdl", 'input-vpm := "in.vpm".\noutput-vpm := "out.vpm".', 'bidir-vpm := "both.vpm".')
    grammar = edited(settings, ("both.vpm", "", "NUM : ZAHL\n sg <> eins\n pl <> viele\n"), example="mtr")
    for noun, number in (("brille", "viele"), ("bank", "eins")):
        mrs = next(grammar.transfer(f"[ RELS: < [ _{noun}_n_1 LBL: h1 ARG0: x2 [ x ZAHL: eins ] ] > ]")).target.to_mrs()
        assert mrs.variables[mrs.rels[0].iv] == {"ZAHL": number}


def test_a_comment_may_end_any_line_of_a_sem_i():
    assert SemI([Source("g.smi", "predicates: ; the words\n  b < a. ; one\n")]).descendants("a") == ["b"]
    assert INCLUSION.search("include: more.smi ; the rest")[1].strip() == "more.smi"


def test_a_later_entry_of_a_sem_i_replaces_the_parents():
    main = Source("etc/g.smi", "predicates:\n  b < a.\n  c < a.\ninclude: more\n  d<a &\n    e : ARG0 x.\n")
    more = Source("etc/more.smi", "  c < e.\n  d < f.\n  b : ARG0 x.\n")
    assert [SemI([main, more]).descendants(name) for name in "aef"] == [["b", "d"], ["c", "d"], []]


@pytest.mark.parametrize(
    ("pattern", "text"),
    [
        (r"\x{A7}[\x{3b1}-\x{3c9}]\x9", "§β\t"),
        (r"\Q*.\E+\Q(", "*..("),
        (r"\\x{2}", "\\xx"),
        (r"(?<n>a)\k<n>\g1\g{1}\z", "aaaa"),
        (r"\e\cI\N{U+41}", "\x1b\tA"),
    ],
)
def test_the_escapes_of_perl(pattern, text):
    assert Expression(pattern, Limits()).fullmatch(text)


def test_the_guide_says_of_each_setting_whether_it_is_followed():
    table = (ROOT / "docs/guides/delphin.md").read_text().partition("## ACE's settings and options")[2]
    assert [key for key in KNOWN if f"`{key}`" not in table and "bertag-" not in key] == []
