"""The settings that prune or order the parser's work, on edited copies of examples/tdl."""

import shutil
from pathlib import Path

import pytest

import tfs

EXAMPLE = Path(__file__).parents[2] / "examples" / "tdl"


@pytest.fixture
def extended(tmp_path):
    def load(config="", types="", entries="", rules="", roots="", **files):
        shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
        blocks = {":status lex-entry": entries, ":status rule": rules, "": roots}
        instances = "".join(f":begin :instance {status}.\n{text}\n:end :instance.\n" for status, text in blocks.items())
        for name, text in {"config.tdl": config, "types.tdl": types, "english.tdl": instances, **files}.items():
            with (tmp_path / name).open("a") as file:
                file.write(f"\n{text}\n")
        return tfs.load(tmp_path / "config.tdl")

    return load


def count(grammar, text):
    return len(list(grammar.parse(text)))


# ---- chart dependencies

SELECTING = {
    "types": "selector := verb-lexeme & [ NEEDS predsort ].",
    "entries": 'purr := selector & [ STEM < "purr" >, KEY.PRED "_purr_v_1_rel", NEEDS "_cat_n_1_rel" ].',
}


@pytest.mark.parametrize(("early", "mouse"), [("yes", 0), ("no", 1)])
def test_a_word_is_dropped_without_the_one_it_depends_on(extended, early, mouse):
    """Inflection does not pass NEEDS up, so only the entry has it."""
    config = f'chart-dependencies := "NEEDS" "KEY PRED". process-chart-dependencies-before-lexical-parsing := {early}.'
    grammar = extended(config, **SELECTING)
    assert [count(grammar, f"the {noun} will purr") for noun in ("cat", "mouse")] == [1, mouse]
    assert count(grammar, "the mouse will sleep") == 1


def test_dependencies_hold_of_finished_words(extended):
    grammar = extended(
        'chart-dependencies := "NEEDS" "CONT RELS LIST FIRST PRED".',
        "counting := determiner & [ NEEDS predsort ].",
        'both := counting & [ STEM < "both" >, KEY.PRED "_both_q_rel", NEEDS "_cat_n_1_rel" ].',
    )
    assert [count(grammar, f"both {noun} slept") for noun in ("cats", "mice")] == [1, 0]


@pytest.mark.parametrize(("paths", "message"), [('"HEAD"', "pairs of paths"), ('"HEAD" "HAED"', "feature HAED")])
def test_faulty_dependencies_are_reported(extended, paths, message):
    (fault,) = extended(f"chart-dependencies := {paths}.").check()
    assert message in fault.message
    assert fault.position.file.endswith("config.tdl")


# ---- idioms

IDIOMS = {
    "types": """idiom-rule := trigger-rule & [ INPUT mrs ].
        arg1-relation :+ [ ARG2 semarg ].""",
    "entries": 'nap := verb-lexeme & [ STEM < "nap" >, KEY.PRED "_nap_v_i_rel" ].',
}
CATNAP = 'catnap := idiom-rule & [ INPUT.RELS <! [ PRED "_nap_v_i_rel", %s #x ], [ PRED "_cat_n_1", ARG0 #x ] !> %s ].'


def test_an_idiomatic_sense_needs_the_rest_of_its_idiom(extended):
    grammar = extended("idiom-rules := idioms.", **IDIOMS, idioms=CATNAP % ("ARG1", ""))
    assert grammar.check() == []
    assert [count(grammar, text) for text in ("the cat napped", "the fly napped", "the fly slept")] == [1, 0, 1]
    parses = grammar.parse("the fly napped")
    assert list(parses) == []
    assert "idiom" in str(parses.error())


def test_an_idiom_rule_does_not_merge_variables(extended):
    assert count(extended("idiom-rules := idioms.", **IDIOMS, idioms=CATNAP % ("ARG2", "")), "the cat napped") == 0


def test_an_idiom_rule_has_a_filter(extended):
    rule = CATNAP % ("ARG1", ", FILTER.RELS <! [ PRED the_q_rel ] !>")
    entries = IDIOMS["entries"] + 'a := determiner & [ STEM < "a" >, KEY.PRED "_a_q_rel" ].'
    grammar = extended("idiom-rules := idioms.", IDIOMS["types"], entries, idioms=rule)
    assert [count(grammar, text) for text in ("a cat napped", "the cat napped")] == [1, 0]


@pytest.mark.parametrize(("flags", "expected"), [("", 1), (", FLAGS.EQUAL < #tense >", 0)])
def test_an_idiom_rule_has_flags(extended, flags, expected):
    rule = CATNAP % ("ARG0.TENSE #tense & tense, ARG1", flags)
    assert count(extended("idiom-rules := idioms.", **IDIOMS, idioms=rule), "the cat napped") == expected


def test_an_idiom_rule_matches_a_predicate_that_is_more_general_than_its_own(extended):
    rule = 'nap := idiom-rule & [ INPUT.RELS <! [ PRED "_nap_v_i_rel" ], [ PRED the_generic_q_rel ] !> ].'
    types = f"{IDIOMS['types']}  the_generic_q_rel := the_q_rel."
    assert count(extended("idiom-rules := idioms.", types, IDIOMS["entries"], idioms=rule), "the cat napped") == 1


def test_readings_under_the_non_idiom_root_are_not_examined(extended):
    roots = "plain := sign & [ CONT.HOOK.INDEX.TENSE future ]."
    grammar = extended("idiom-rules := idioms. non-idiom-root := plain.", **IDIOMS, roots=roots, idioms="")
    assert [count(grammar, text) for text in ("the fly will nap", "the fly napped")] == [1, 0]


def test_check_expands_idiom_rules(extended):
    (fault,) = extended("idiom-rules := idioms.", **IDIOMS, idioms="bad := idiom-rule & [ INPUT noun ].").check()
    assert "bad does not expand" in fault.message


# ---- the quick check


def quick_check(grammar):
    return [".".join(grammar.signature.path_names(path)) for path in grammar.grammar_of(None).quick_check]


def test_ace_s_quick_check_is_read_in_order_of_rank(extended):
    code = """QC_SIZE(4) /* PUSH(STEM) REC(9) */ REC(2) PUSH(GONE) REC(3) POP
        PUSH(COMPS) PUSH(FIRST) PUSH(HEAD) REC(1) POP POP POP PUSH(HEAD) REC(0) POP"""
    grammar = extended("quickcheck-code := qc.", qc=code)
    assert quick_check(grammar) == ["HEAD", "COMPS.FIRST.HEAD", ""]
    assert count(grammar, "the cats will sleep") == 1


def test_pet_s_quick_check_is_read_in_order_of_rank(extended):
    grammar = extended("quickcheck-instance := qc.", roots='qc := *top* & [ ARGS.SUBJ "10", ARGS.SUBJ.FIRST "2" ].')
    assert quick_check(grammar) == ["SUBJ.FIRST", "SUBJ"]
    assert count(grammar, "the cats will sleep") == 1


def test_a_missing_quick_check_does_no_harm(extended):
    assert count(extended("quickcheck-code := absent.txt."), "the cats slept") == 1


# ---- spanning rules, and the order of readings


@pytest.mark.parametrize("key", ["+", "-"])
@pytest.mark.parametrize(("config", "inside"), [("", 1), ("spanning-only-rules := pair.", 0)])
def test_a_spanning_rule_applies_only_to_the_whole_input(extended, key, config, inside):
    rule = f"""pair := phrase & [ HEAD det, SUBJ < >, COMPS < >,
        ARGS < [ HEAD noun ], [ HEAD noun, KEY-ARG {key} ] > ]."""
    roots = "fragment := sign & [ HEAD det, COMPS < > ]."
    grammar = extended(f"parsing-roots := root fragment. {config}", rules=rule, roots=roots)
    assert [count(grammar, text) for text in ("cats mice", "cats mice slept", "even cats mice")] == [1, inside, inside]


def test_earlier_roots_come_first_and_then_fewer_rules(extended):
    entries = """fragment := sign & [ STEM < "the", "cats", "slept" >, INFLECTED +, HEAD noun ].
        formula := sign & [ STEM < "the", "cats", "slept" >, INFLECTED +, HEAD finite, SUBJ < >, COMPS < > ]."""
    grammar = extended("parsing-roots := root loose.", entries=entries, roots="loose := sign & [ HEAD noun ].")
    assert [parse.tree.name for parse in grammar.parse("the cats slept")] == ["formula", "subject-head", "fragment"]
