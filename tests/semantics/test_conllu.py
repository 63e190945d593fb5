import gzip
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tfs
from tfs.semantics.codecs import recognise

EXAMPLES = Path(__file__).parents[2] / "examples/ud"


def table(text):
    """CoNLL-U from lines with spaces between their columns. The last columns may be left out."""
    lines = (line.strip() for line in text.strip().split("\n"))
    return "\n".join(line if line[0] == "#" else "\t".join((line.split() + ["_"] * 9)[:10]) for line in lines) + "\n\n"


def column(text, number):
    return " ".join(line.split("\t")[number] for line in text.split("\n") if line and line[0] != "#")


def rewritten(rules, text):
    return next(tfs.loads('use "hierarchy/ud".\n' + rules).transfer(text)).target.write()


@pytest.fixture(scope="module")
def ud():
    return tfs.load("hierarchy/ud")


ODD = table("""
    # newpar
    #no space
    # note = one
    # note = two
    # text = Kim's tea, Lee coffee
    1-2 Kim's _ _ _ _ _ _ _ Translit=kims
    1 Kim Kim PROPN NNP Number[abs]=Sing|Number[psor]=Plur|Case=Acc,Nom 3 nsubj:odd 3:nsubj a=1|a=2|bare|b=
    2 's be AUX _ Person=3|Mood=Odd|Mood=Ind|tense=pres 3 list 3:cop
    3 tea tea Thing _ InflClass=IndEurO 0 ROOT 0:root SpaceAfter=No
    4 , , PUNCT _ _ 5 punct 5.1:punct
    5 Lee Lee PROPN _ _ 3 comp:obj 5.1:nsubj|3:dep
    5.1 is be AUX _ _ _ _ 3:conj:and CopyOf=2
    6 coffee coffee NOUN _ _ 5 orphan 5.1:obj
    6.1 _ _ _ _ _ _ _ _
""")
DOG = table("""
    # sent_id = dog
    # text = The dog (Rex) barks.
    1 The the DET _ Definite=Def 2 det 2:det
    2 dog dog NOUN _ Number=Sing 6 nsubj 6:nsubj
    3 ( ( PUNCT _ _ 4 punct 4:punct SpaceAfter=No
    4 Rex Rex PROPN _ _ 2 appos 2:appos SpaceAfter=No
    5 ) ) PUNCT _ _ 4 punct 4:punct
    6 barks bark VERB _ Number=Sing|Tense=Pres 0 root 0:root SpaceAfter=No
    7 . . PUNCT _ _ 6 punct 6:punct
""")


@pytest.mark.parametrize("text", [ODD, DOG, table("1 cafe\u0301 _ NOUN\n2 _ _ _ _ _ _ dep"), table("1 # _ _ _ _ 0")])
def test_a_sentence_comes_back_unchanged(ud, text):
    assert next(ud.transfer(text)).target.write() == text
    assert pickle.loads(pickle.dumps(ud.read(text))).write() == text


@pytest.mark.parametrize(
    "change", [lambda t: "\ufeff" + t, lambda t: t.replace("\n", "\r\n"), str.strip, lambda t: t.replace("\t", "  ")]
)
def test_a_sentence_as_people_save_it_is_read_like_a_clean_one(ud, change):
    assert ud.read(change(DOG)).write() == DOG


@pytest.mark.parametrize(
    ("text", "format"),
    [("1 Go go VERB _ _ 0 root _ _", "conllu"), ("1\tGo\tgo\tVERB", "conllu"), ("3 dogs bark.", None), ("- Yes", None)],
)
def test_a_sentence_that_begins_with_a_number_is_no_treebank(text, format):
    assert recognise(text) == format


def test_a_dependency_is_a_relation_between_words(ud):
    subject = next(edge for edge in ud.read(DOG) if str(edge.type) == "nsubj")
    assert ud.term('nsubj[GOV [UPOS verb], DEP [LEMMA "dog", NUMBER sing, CASE "_", ID 2]]').subsumes(subject)


@pytest.mark.parametrize(
    ("declarations", "pattern"),
    [
        ("", 'nsubj[SUBTYPE "odd"]'),
        ("nsubj:odd < nsubj.", "nsubj:odd"),
        ("", 'dependency[DEP [CASE "Acc,Nom", `NUMBER[PSOR]` plur, OTHER-FEATS < "Number[abs]=Sing" >]]'),
        ("word :: [`Number[abs]` feat].", "dependency[DEP [`NUMBER[ABS]` sing]]"),
        ("", 'list_item[DEP [MOOD "Odd", PERSON 3, TENSE pres]]'),
        ("Odd : feat_value.", "dependency[DEP [MOOD odd]]"),
        ("", 'root[DEP [UPOS "Thing"]]'),
        ("", 'other_dependency[LABEL "comp:obj"]'),
        ("`comp:obj` : dependency.", "comp:obj"),
    ],
)
def test_a_rule_matches_what_the_hierarchy_does_not_declare(declarations, pattern):
    result = rewritten(f'{declarations} rule #e & {pattern} & [DEP #w] => #e with [DEP #w with [LEMMA "hit"]].', ODD)
    changed = [(a, b) for a, b in zip(result.split("\t"), ODD.split("\t"), strict=True) if a != b]
    assert [now for now, _ in changed] == ["hit"]


def test_a_rule_does_not_match_a_feature_that_a_word_lacks():
    assert rewritten("rule nsubj[DEP [CASE nom]] => obj.", DOG) == DOG


def test_a_condition_finds_an_entry_in_misc():
    rule = 'rule punct[DEP #mark] if #mark & [MISC with_entry("SpaceAfter=No")] => .'
    assert column(rewritten(rule, DOG), 1) == "The dog Rex ) barks ."


def test_a_declared_value_in_quotes_gets_a_warning():
    g = tfs.loads("""use "hierarchy/ud".  % CASE "Nom"
        rule det[GOV [UPOS "NOUN", PERSON "3", CASE "Odd", FORM "Nom", MOOD "_"], DEP.CASE "Nom"] => amod.""")
    assert [warning.hint.split()[1] for warning in g.check()] == ["noun,", "3,", "nom,"]


def test_relabelling_drops_the_subtype():
    assert column(rewritten("rule nsubj => obl:agent.  rule orphan => list_item.", ODD), 7).split()[1::6] == [
        "obl:agent",
        "list",
    ]


def test_features_are_written_in_order_and_as_they_are_declared():
    rules = """word :: [InflClass feat].  IndEurO : feat_value.
        rule nsubj[DEP #w] => nsubj[DEP #w with [UPOS det, NUMBER "_", PRONTYPE rel ; int, INFLCLASS indeuro]]."""
    assert "\tDET\t_\tInflClass=IndEurO|PronType=Int,Rel\t" in rewritten(rules, DOG)


def test_removing_words_renumbers_all_references():
    assert rewritten("rule list_item => .  rule punct => .", ODD) == table("""
        # newpar
        #no space
        # note = one
        # note = two
        # text = Kim tea Lee coffee
        1 Kim Kim PROPN NNP Number[abs]=Sing|Number[psor]=Plur|Case=Acc,Nom 2 nsubj:odd 2:nsubj a=1|a=2|bare|b=
        2 tea tea Thing _ InflClass=IndEurO 0 ROOT 0:root
        3 Lee Lee PROPN _ _ 2 comp:obj 2:dep|3.1:nsubj
        3.1 is be AUX _ _ _ _ 2:conj:and CopyOf=2
        4 coffee coffee NOUN _ _ 3 orphan 3.1:obj
        4.1 _ _ _ _ _ _ _ _
    """)


def test_a_new_word_gets_its_place_and_its_enhanced_head():
    rule = """rule #e & det[GOV #noun, DEP #the]
        => #e, amod[GOV #noun, DEP #new & [FORM "old", UPOS adj]], move_word[MOVED #new, AFTER #the]."""
    result = rewritten(rule, DOG)
    assert "# text = The old dog (Rex) barks.\n" in result
    assert "\n2\told\t_\tADJ\t_\t_\t3\tamod\t3:amod\t_\n" in result


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("rule #e & nsubj[GOV #v, DEP #s] => #e, move_phrase[MOVED #s, AFTER #v].", "barks The dog (Rex)."),
        ("rule #e & appos[GOV #n, DEP #a] => #e, move_word[MOVED #a, BEFORE #n].", "The Rex dog () barks."),
        (
            "rule det[GOV #n & [ID #i], DEP #d & [ID #j]] => det[GOV #n with [ID #j], DEP #d with [ID #i]].",
            "dog The (Rex) barks.",
        ),
        ("rule punct[GOV #g, DEP #d] if #d & after(#g) => .", "The dog (Rex barks"),
        ("rule punct[GOV #g, DEP #d] unless #d & before(#g) => .", "The dog (Rex barks"),
        ("rule punct[GOV #g, DEP #d] if #d & just_after(#g) => .", "The dog (Rex barks"),
        ("rule punct[GOV #g, DEP #d] if #d & just_before(#g) => .", "The dog Rex) barks."),
        ("rule appos[DEP #a], punct[GOV #a], punct[GOV #a] => .", "The dog barks."),
        (
            "rule nsubj[DEP #n & [FORM #b]], det[GOV #n, DEP [FORM #a]] => nsubj[DEP #n with [FORM concat(#a, #b)]].",
            "Thedog (Rex) barks.",
        ),
    ],
)
def test_the_text_follows_the_words(rules, text):
    assert f"# text = {text}\n" in rewritten(rules, DOG)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("rule #e & det[GOV #n, DEP #d] => #e, amod[GOV #n, DEP #d].", '"The" .word 1. has two heads, as det and amod'),
        ("rule appos => .", r'"\(" .word 3. is the punct of "Rex" .word 4., which has no head itself'),
        ("rule nsubj[GOV _, DEP #n] if det[DEP #d] => nsubj[GOV #d, DEP #n].", "lead back to that word"),
        ("rule nsubj[GOV _] => root[GOV _].", "it has 2 roots"),
        ('rule #e & det[GOV #n] => #e, amod[GOV #n, DEP [FORM "old"]].', 'the new word "old" has no place'),
        ("rule det => dependency.", "has no label"),
        ("rule #e & det[DEP #d] => #e, move_word[MOVED #d].", "needs a word in either BEFORE or AFTER"),
        (r'rule det[DEP #d] => det[DEP #d with [FORM "a\tb"]].', "cannot hold .* in the FORM"),
        ("note :: [ON word].  rule #e & det[DEP #d] => #e, note[ON #d].", "cannot hold note"),
    ],
)
def test_a_result_that_is_no_tree_is_reported(rules, message):
    with pytest.raises(tfs.Error, match=message):
        rewritten(rules, DOG)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t2:det\t_", "\t2:det", "3:1: error: a line of CoNLL-U has 10 columns .* this has 9"),
        ("\t2\tdet", "\t9\tdet", "3:30: error: the head 9 is no word"),
        ("2:det", "9:det", "3:36: error: expected the ID of a word and a label"),
        ("\tthe\t", "\t\t", "3:7: error: the column LEMMA is empty"),
        ("\n4\t", "\n5\t", "6:1: error: the ID 5 is out of order"),
        ("\n4\t", "\nfour\t", "6:1: error: expected an ID"),
        ("\t6\tnsubj", "\t1\tnsubj", "3:30: error: this sentence is no tree"),
        ("\n7\t", "\n7-8" + "\t_" * 9 + "\n7\t", "9:1: error: the multiword token 7-8 goes beyond"),
        ("\n\n", "\n\n" + DOG, "(?s)11:1: error: .*one sentence at a time"),
    ],
)
def test_a_bad_sentence_is_named_by_its_line(ud, old, new, message):
    with pytest.raises(tfs.ReadError, match=message):
        ud.read(DOG.replace(old, new))


def test_a_grammar_without_the_hierarchy_says_what_it_lacks():
    with pytest.raises(tfs.Error, match='use "hierarchy/ud"'):
        tfs.loads("a < top.").read(DOG)


def test_a_bad_sentence_of_a_packed_file_costs_no_other(ud, tmp_path):
    path, errors = tmp_path / "some.conllu.gz", []
    path.write_bytes(gzip.compress((DOG + DOG.replace("\tdet", "") + "\n\n" + ODD).encode()))
    assert [sentence.write() for sentence in ud.read_all(path, on_error=errors.append)] == [DOG, ODD]
    assert [error.diagnostics[0].position.line for error in errors] == [13]
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(tfs.Error, match="cannot be unpacked"):
        list(ud.read_all(path, on_error=errors.append))


@pytest.fixture(scope="module")
def shuffler():
    """Removes each leaf with the lemma `drop`, and moves each phrase with the lemma `move` before its head."""
    return tfs.loads("""use "hierarchy/ud".
        rule dep[DEP #w & [LEMMA "drop"]] unless dependency[GOV #w] => .
        rule #e & dep[GOV #head, DEP #w & [LEMMA "move"]] => #e, move_phrase[MOVED #w, BEFORE #head].""")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 7), st.sampled_from(["drop", "move", "stay"])), min_size=1, max_size=7))
def test_each_word_keeps_its_head_whatever_else_is_removed_or_moved(shuffler, words):
    heads = {n: head % (n - 1) + 1 for n, (head, _) in enumerate(words, 2)}
    lines = [f"{n} w{n} {lemma} _ _ _ {heads[n]} dep {heads[n]}:dep" for n, (_, lemma) in enumerate(words, 2)]
    result = next(shuffler.transfer(table("\n".join(["1 w1 _ _ _ _ 0 root 0:root", *lines])))).target.write()
    forms, new_heads = ["w0", *column(result, 1).split()], column(result, 6).split()
    kept = [n for n, (_, lemma) in enumerate(words, 2) if lemma != "drop" or n in heads.values()]
    found = {form: forms[int(head)] for form, head in zip(forms[1:], new_heads, strict=True)}
    assert found == {"w1": "w0"} | {f"w{n}": f"w{heads[n]}" for n in kept}
    assert [entry.partition(":")[0] for entry in column(result, 8).split()] == new_heads
    moved = [n for n in kept if words[n - 2][1] == "move"]
    assert all(forms.index(f"w{n}") < forms.index(f"w{heads[n]}") for n in moved)


def results_of(example):
    grammar = tfs.load(EXAMPLES / example)
    return [next(grammar.transfer(one)).target.write() for one in grammar.read_all(EXAMPLES / "sentences.conllu")]


def test_subjects_are_propagated_to_a_fixpoint():
    owls = column(results_of("subjects.tfs")[2], 8).split()
    assert (owls[0], owls[8]) == ("2:nsubj|4:nsubj|6:nsubj", "12:nsubj")


def test_a_passive_becomes_active():
    _, fence, _, seen = results_of("active.tfs")
    assert "# text = Then two neighbours painted the old fence.\n" in fence
    assert column(fence, 7) == "advmod nummod nsubj root det amod obj punct"
    assert "# text = Yesterday they saw her in New York.\n" in seen
