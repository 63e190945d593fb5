"""Parsing and generation with `.fcfg` grammars."""

import itertools
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import tfs
from tfs.fcfg import chart, nltk_objects
from tfs.load import pickling

AGREEMENT = """
S -> NP[NUM=?n] VP[NUM=?n]
NP[NUM=?n] -> N[NUM=?n] | 'the' N[NUM=?n]
NP[NUM=pl] -> N[NUM=pl] | NP 'and' NP
N[NUM=sg] -> 'Kim' | 'New York'
N[NUM=pl] -> 'dogs'
VP[NUM=sg] -> 'sleeps'
VP[NUM=pl] -> 'sleep'
"""
MEANINGS = r"""% start S
S[SEM=<app(?np, ?vp)>, ALL=(?a + and + ?b), SET={?c + ?c}] -> NP[SEM=?np, ALL=?a, SET=?c] VP[SEM=?vp, ALL=?b]
NP[SEM=<\P.P(kim)>, ALL=(k, i), SET={k}] -> 'Kim'
NP[SEM=who, ALL=(/), SET={/}] -> 'who'
VP[SEM=<\x.walk(x)>, ALL=w] -> 'walks'
"""


def trees(grammar, sentence, **options):
    return [str(parse) for parse in tfs.loads(grammar, name="g.fcfg").parse(sentence, **options)]


def test_features_agree_and_a_label_has_only_what_comes_from_below():
    assert trees(AGREEMENT, " the\tdogs  sleep") == ["(S[] (NP[NUM='pl'] the (N[NUM='pl'] dogs)) (VP[NUM='pl'] sleep))"]
    assert trees(AGREEMENT, "dogs sleeps") == trees(AGREEMENT, "kim sleeps") == trees(AGREEMENT, "Kim sleeps.") == []
    assert trees("S -> A[F=a]\nA[F=?f] -> B[F=?f]\nB -> 'b'", "b") == ["(S[] (A[F=?f] (B[] b)))"]


def test_a_list_of_words_is_not_split_again():
    assert len(trees(AGREEMENT, ["New York", "sleeps"])) == 1
    assert trees(AGREEMENT, "New York sleeps") == []
    assert len(list(tfs.loads("s < top.  word hello = s.  start sentence: s.").parse(["hello"]))) == 1
    with pytest.raises(TypeError, match="only strings"):
        trees(AGREEMENT, [("Kim", "N")])


def test_productions_that_become_equal_give_one_tree():
    assert len(trees(AGREEMENT, "dogs sleep")) == 1
    assert len(trees("S -> A[F=a] | A[G=b]\nA -> 'a' | 'a'", "a")) == 2
    assert len(trees("% start S\nS[SEM=<a>] -> 'a'\nS[SEM=<b>] -> 'a'\nS[SEM=<b>] -> 'a'", "a")) == 2


def test_a_category_without_a_slash_has_none_and_a_variable_passes_on_only_the_name():
    grammar = "S -> 'who' S/NP[F=b]\nS/?x -> 'see' NP/?x\nNP/NP[F=a] ->"
    assert trees(grammar, "who see") == ["(S[] who (S[]/NP[] see (NP[]/NP[F='a'] )))"]
    assert trees(grammar, "see") == []


def test_names_keep_their_letter_case_and_may_be_those_of_built_in_types():
    grammar = "top -> List[first=?x, FIRST=b] list[rest=?x]\nList[first=a, FIRST=b] -> 'a'\nlist[rest=a] -> 'A'"
    assert trees(grammar, "a A") == ["(top[] (List[FIRST='b', first='a'] a) (list[rest='a'] A))"]
    assert trees(grammar, "A a") == []


def test_shared_and_cyclic_structures_and_lists_unify():
    grammar = "S[V=?v] -> A[F=[G=a], H=[G=?v]] | B[L=[a, ?v]] | C[F=[F=[G=?v]]]\n"
    grammar += "A[F=(1)[], H->(1)] -> 'a'\nB[L=[?x, ?x]] -> 'b'\nB[L=[a]] -> 'b'\n(1)C[F->(1), G=a] -> 'c'"
    assert [[tree[:9] for tree in trees(grammar, word)] for word in "abc"] == [["(S[V='a']"]] * 3
    assert [len(trees(f"S -> C[F={name}[]]\n(1)C[F->(1)] -> 'c'", "c")) for name in "CD"] == [1, 0]


def test_the_empty_sentence_and_cycles_have_trees():
    assert trees("S -> | 'a' S", "") == ["(S[] )"]
    assert trees("S -> S | 'a'", "a") == ["(S[] a)", "(S[] (S[] a))"]
    assert len(trees("S -> S S | 'a' |", "a")) > 1
    parses = tfs.loads("S -> S | 'a'").parse("a a")
    assert (list(parses), parses.error().diagnostics[0].message) == ([], "no parse")


def test_a_tree_has_names_spans_and_signs():
    parse = next(tfs.loads(AGREEMENT).parse("Kim and the dogs sleep"))
    nodes = [(node.name, node.start, node.end) for node in parse.tree.walk()]
    assert nodes[1:7] == [("np-4", 0, 4), ("np-1", 0, 1), ("kim", 0, 1), ("and", 1, 2), ("np-2", 2, 4), ("the", 2, 3)]
    assert (parse.tree.label, str(parse.tree.daughters[0].sign)) == ("S", 'np[NUM "pl"]')
    assert [word.form[0] for word in parse.derivation.words()] == parse.text.split()


def test_a_sign_has_only_its_own_features_and_reads_back():
    grammar = tfs.loads("% start S\nS[A=[B=?x, C=[a, 1]], D=?x, E=?y, +F, G=(a, b)]/S -> 'a'\nS[H=a] -> S/S")
    sign = next(grammar.parse("a")).tree.daughters[0].sign
    assert grammar.term(str(sign)) == grammar.term(sign.to_dict()) == sign
    assert grammar.term("s[F true]").subsumes(sign)
    assert "H" not in sign.features


def test_the_first_left_side_is_the_start_symbol_with_all_its_values():
    grammar = tfs.loads("S[F=(a)] -> 'a'\nS[F=(b)] -> 'b'")
    assert list(grammar.sentences()) == ["a"]
    assert [warning.hint for warning in grammar.check()] == ["add the line % start S"]


def test_a_model_ranks_the_parses():
    grammar = tfs.loads("S -> A | B\nA -> 'a'\nB -> 'a'")
    second = list(grammar.parse("a"))[1]
    ranked = grammar.with_model(tfs.Model(dict.fromkeys(second.features(), 1.0)))
    assert str(next(ranked.parse("a"))) == str(second)


def test_readings_are_lazy_and_a_long_sentence_needs_no_stack():
    assert next(tfs.loads("S -> S S | 'a'").parse("a " * 40)).tree.end == 40
    assert str(next(tfs.loads("S -> 'a' A | 'b'\nA -> B\nB -> S").parse("a " * 450 + "b"))).count("(") == 1351


@pytest.mark.parametrize(
    ("grammar", "limit", "value"),
    [
        ("S -> S S | 'a'", "edges", 50),
        ("S -> S S | 'a'", "words", 5),
        ("S[F=[G=?x]] -> S[F=?x] | 'a'", "unary_chain", 9),
    ],
)
def test_a_search_names_its_limit(grammar, limit, value):
    with pytest.raises(tfs.LimitError) as caught:
        trees(grammar, "a " * 9, limits=tfs.Limits(**{limit: value}))
    assert caught.value.limit == limit


def test_a_huge_or_deep_label_is_an_error():
    doubling = tfs.loads("% start S\nS[F=(?x, ?x)] -> 'a' S[F=?x]\nS[F=b] -> 'b'", limits=tfs.Limits(nodes=100_000))
    with pytest.raises(tfs.LimitError, match="too large"):
        str(next(doubling.parse("a " * 60 + "b")))
    with pytest.raises(tfs.Error, match="nested too deeply"):
        trees("% start S\nS[F=" + "[G=" * 50 + "?x" + "]" * 51 + " -> 'a' S[F=?x]\nS -> 'b'", "a " * 30 + "b")


def test_a_grammar_has_no_relations_and_is_no_part_of_another(tmp_path):
    (tmp_path / "g.fcfg").write_text(AGREEMENT, encoding="utf-8")
    (tmp_path / "g.tfs").write_text('use "g.fcfg".', encoding="utf-8")
    with pytest.raises(tfs.GrammarError, match="cannot be a part of another"):
        tfs.load(tmp_path / "g.tfs")
    with pytest.raises(tfs.Error, match="`sentences` lists"):
        tfs.loads(AGREEMENT).generate("< >")


def test_tuples_and_sets_are_compared_by_their_joined_values():
    grammar = tfs.loads("""
        S -> A[F=?x] B[F=?x]
        A[F=(?x + ?y)] -> W[F=?x] W[F=?y]
        W[F=(a)] -> 'a'
        W[F=(b)] -> 'b'
        B[F=(a, b)] -> 'c'""")
    assert [len(list(grammar.parse(text))) for text in ("a b c", "b a c")] == [1, 0]
    assert list(grammar.sentences()) == ["a b c"]
    assert len(trees("S -> A[F={a, b}]\nA[F={b + a}] -> 'a'\nA[F={a}] -> 'a'\nA[F=a] -> 'a'", "a")) == 1


def test_without_nltk_a_term_stays_unreduced(monkeypatch):
    monkeypatch.setitem(sys.modules, "nltk", None)
    monkeypatch.setattr(nltk_objects, "has_nltk", lambda: False)
    parse = next(tfs.loads(MEANINGS).parse("Kim walks"))
    assert str(parse).startswith(r"(S[ALL=(k, i, and, w), SEM=<(\P.P(kim))((\x.walk(x)))>, SET={k}] ")
    with pytest.raises(tfs.Error, match=r"tfs-transfer\[nltk\]"):
        parse.to_nltk()


@pytest.mark.slow
def test_nltk_reduces_lambda_terms():
    from nltk.grammar import FeatureGrammar
    from nltk.parse import FeatureChartParser

    grammar = tfs.loads(MEANINGS)
    [parse], [expected] = (
        grammar.parse("Kim walks"),
        FeatureChartParser(FeatureGrammar.fromstring(MEANINGS)).parse(["Kim", "walks"]),
    )
    assert parse.to_nltk() == parse.tree.to_nltk() == expected
    assert parse.sign["SEM"].value == "walk(kim)"
    with pytest.raises(tfs.ReadError, match=r"2:7: error: .* the value 'who', which is no term"):
        str(next(grammar.parse("who walks")))
    assert parse.sign.to_nltk() == expected.label()
    [fault] = tfs.loads("S[SEM=<a(>] -> 'a'\n% start S").check()
    assert (fault.position.column, fault.severity) == (7, "error")
    comparing = "S -> A[F=<fun(a)>]\nA[F=<?x(a)>] -> B[F=?x]\nB[F=<\\y.fun(y)>] -> 'a'\nB[F=<other>] -> 'a'"
    assert len(trees(comparing, "a")) == 1


@pytest.mark.slow
def test_a_tree_of_another_notation_converts_too():
    grammar = tfs.loads(
        "s | np | vp.  word Kim = np.  word naps = vp.  phrase clause: s -> np, vp.  start sentence: s."
    )
    assert str(next(grammar.parse("Kim naps")).to_nltk()) == "(s (np Kim) (vp naps))"


def test_sentences_agree_and_come_once_each():
    grammar = tfs.loads(AGREEMENT)
    subjects = ["Kim sleeps", "New York sleeps", "dogs sleep"]
    assert list(grammar.sentences(depth=4)) == subjects + [f"the {text}" for text in subjects]
    assert list(grammar.sentences(depth=3)) == list(grammar.sentences(n=0)) == []
    assert list(grammar.sentences("NP[NUM=pl]", n=3)) == ["dogs", "the dogs", "Kim and Kim"]
    with pytest.raises(tfs.ReadError, match="did you mean NUM"):
        grammar.sentences("NP[num=pl]")
    with pytest.raises(tfs.Error, match="not negative"):
        grammar.sentences(n=-1)


def test_generation_copes_with_recursion():
    assert list(itertools.islice(tfs.loads("S -> S 'a' | 'b'").sentences(), 3)) == ["b", "b a", "b a a"]
    assert list(tfs.loads("S -> A[F=a] | B\nA[F=a] -> 'a' A[F=b]\nA[F=b] -> 'b'\nB -> B").sentences()) == ["a b"]
    with pytest.raises(tfs.LimitError, match="resolutions"):
        list(tfs.loads("S -> S | 'a'").sentences(limits=tfs.Limits(resolutions=500)))


def test_a_grammar_and_its_trees_pickle():
    grammar = tfs.loads(AGREEMENT)
    tree = next(grammar.parse("Kim sleeps")).tree
    stored = pickle.dumps((grammar, tree))
    pickling._grammars.clear()
    again, its_tree = pickle.loads(stored)
    assert again is not grammar
    assert next(again.parse("Kim sleeps")).tree.daughters[0].sign == its_tree.daughters[0].sign
    assert str(its_tree) == str(tree)


def test_threads_share_a_grammar_whose_table_is_renewed(monkeypatch):
    monkeypatch.setattr(chart, "_LARGEST_TABLE", 2000)
    grammar = tfs.loads(AGREEMENT)
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda n: len(list(grammar.parse("dogs" + " and Kim" * (n % 5) + " sleep"))), range(40))
    assert list(counts) == [1, 1, 2, 5, 14] * 8


def test_the_start_of_generation_may_be_a_nonterminal_of_nltk():
    grammar = pytest.importorskip("nltk.grammar")
    g = tfs.loads("S -> N\nN[NUM=sg] -> 'dog'\nN[NUM=pl] -> 'dogs'")
    assert list(g.sentences(grammar.Nonterminal("N"))) == ["dog", "dogs"]
    assert list(g.sentences(grammar.FeatStructNonterminal("N[NUM=pl]"))) == ["dogs"]
