import pickle

import pytest

import tfs

BASE = """num = sg | pl.  case = nom | gen.  sign :: [NUM num, CASE case, ORTH string, RELS list].  start any: sign. \
relation < top.
"""
NOUNS = """
paradigm plural("{stem}{end:s|x}") = "{stem}{end}es".
paradigm plural("{stem}") = "{stem}s".
paradigm noun("{stem}") = "{stem}": [NUM sg], plural: [NUM pl].
paradigm two("{one}", "{many}") = "{one}": [NUM sg], "{many}": [NUM pl, ORTH "{many}"].
"""


def forms(statement):
    g = tfs.loads(f"{BASE}{NOUNS}{statement}")
    listed = [one for one in g.internal.catalogue.named("w") if one.label.startswith("form")]
    return [f"{one.label.split(chr(34))[1]} {one.structure['NUM'].type}" for one in listed]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("word dog w = sign.", ["dog num"]),
        ("word dog w = sign as noun.", ["dog sg", "dogs pl"]),
        ("word fox w = sign as noun.", ["fox sg", "foxes pl"]),
        ("word oat w = [NUM pl] as noun.", ["oats pl"]),
        ('word ox w = sign as noun but "{spelling}en": [NUM pl].', ["ox sg", "oxen pl"]),
        ('word ox w = sign as noun but "oxen": [NUM pl, CASE gen].', ["ox sg", "oxes pl", "oxen pl"]),
        ('word fish w = sign as noun, "fish": [NUM pl].', ["fish sg", "fishs pl", "fish pl"]),
        ('word man w = sign as two("men").', ["man sg", "men pl"]),
        ('word x w = sign as two("is", "are").', ["is sg", "are pl"]),
        ("word x w = [NUM sg] ; [NUM pl].", ["x sg", "x pl"]),
        ('word x w = sign as "y": [NUM sg] ; [NUM pl].', ["y sg", "y pl"]),
    ],
)
def test_forms(statement, expected):
    assert forms(statement) == expected


def test_strings_of_a_sign_take_the_spelling():
    g = tfs.loads(f"""{BASE}{NOUNS} own() := [ORTH "{{spelling}}"].
        word a = own().  word b = own().  word man = sign as two("men").""")
    assert [next(g.parse(word)).sign["ORTH"].value for word in ("a", "b", "men")] == ["a", "b", "men"]


def test_words_with_like_terms_keep_their_own_signs():
    g = tfs.loads(f"""{BASE} of(#n, #c) := [NUM #n, CASE #c].
        word a = of(sg, _).  word b = of(pl, _).  word c = of(~sg, gen).  word d = of(sg, _) & [CASE nom].""")
    terms = ["[NUM sg]", "[NUM pl]", "[NUM pl, CASE gen]", "[NUM sg, CASE nom]"]
    assert [g.instance(name) for name in "abcd"] == [g.term(term) for term in terms]


def test_weights_and_parse_only():
    g = tfs.loads(f"""{BASE} p : relation.  start plural: [NUM pl] weight 5 parse-only.
        word a = [NUM sg, RELS < p >].  word b = [NUM sg, RELS < p >] weight 2 as "b", "bb" weight 1, "c" parse-only.
        word d = [NUM pl, RELS < p >] parse-only.""")
    assert list(g.generate("< p >")) == ["bb", "b", "a"]
    assert [[parse.weight for parse in g.parse(word)] for word in ("bb", "c", "d")] == [[3], [2], [5]]


def test_languages_share_what_stands_outside_them():
    g = tfs.loads(f"""{BASE} word ok = sign.  phrase two: sign -> sign, sign.
        language de.  word Hund : relation = sign.  language en.  word dog : relation = sign.""")
    found = [[len(list(g.parse(text, language=one))) for text in ("ok Hund", "ok dog")] for one in ("de", "en")]
    assert found == [[1, 0], [0, 1]]
    assert (g.counts()["entries"], g.counts()["rules"]) == (3, 1)
    with pytest.raises(tfs.Error, match="no grammar of fr"):
        g.parse("ok", language="fr")


def test_the_paths_of_the_semantics_can_be_set():
    g = tfs.loads("""s :: [SEM sem].  sem :: [BAG list, VAR top].  set relations "SEM.BAG".  set index "SEM.VAR".
        relation < top.  word rain : relation = s.  start s: s.""")
    assert list(pickle.loads(pickle.dumps(g)).generate(next(g.parse("rain")).semantics)) == ["rain"]


def test_rules_are_instances():
    g = tfs.loads(f"{BASE} phrase pair: [NUM pl] -> [CASE #c], [CASE #c].  lexical many: [NUM pl] -> [NUM sg].")
    assert g.instance("pair") == g.term("< [NUM pl], [CASE #c], [CASE #c] >")
    assert g.instance("Many") == g.term("< [NUM pl], [NUM sg] >")
    with pytest.raises(tfs.NotFoundError, match="did you mean pair"):
        g.instance("pairs")


@pytest.mark.parametrize("language", ["", "language en."])
def test_words_that_are_alike_are_no_misspellings(language):
    words = "".join(f"word {word} : relation = sign.\n" for word in ("house", "mouse", "horse", "signs", '"cases"'))
    assert tfs.loads(f"{BASE} {language}\n{words}").check() == []


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ('word " " = sign.', "needs a spelling"),
        ('word "" : relation = sign.', "needs a name for its predicate"),
        ('guess "" = sign.', "a guess needs a pattern"),
        ("word a = sgin.", "sgin"),
        ("word a = [NUM sg, NUM pl].", "the word a contradicts itself"),
        ("word a : relation = [RELS < >].", "the word a contradicts itself"),
        ("language de. word a sg : case = sign.", "shared type that is not of this class"),
        ("guess a = sign.", "a guess needs a pattern"),
        ('word "{x}" a = sign as "b".', "has no paradigm"),
        ('word "{x} y" a = sign.', "is one token"),
        ('word "{x" a = sign.', "a variable is written"),
        ('word "{x:[z-a]}" a = sign.', "not well formed"),
        ('word "{a}{b}{c}{d}{e}{f}{g}" a = sign.', "at most 6"),
        ('word a = sign as "".', "empty form"),
        ('word a = sign as "{stem}".', "{stem} has no value"),
        ('word a = sign as "a": [NUM sg, NUM pl].', "contradicts itself"),
        ("word a = sign as nuon.", "unknown paradigm nuon"),
        ('paradigm p("{x}en") = "{x}". word a = sign as p.', 'no statement of the paradigm p fits "a"'),
        ('paradigm p("{x}") = "{x}". word a = sign as p("b", "c").', "takes 0 stems"),
        ('paradigm p("{x}") = "{x}". paradigm p("{x}", "{y}") = "{x}".', "in its first statement"),
        ('paradigm p("{x}") = p, p. word a = sign as p.', "without end"),
        ('paradigm p("{x}") = "{y}".', "{y} has no value"),
        ("phrase r: sign -> ^sign, ^sign.", "one key daughter"),
        ("phrase r: [NUM #n & sg] -> [NUM #n & pl].", "r contradicts itself"),
        ("phrase r: sign -> sign weight 99999999999999999999999.", "a weight may have"),
        ('lexical r: sign -> sign as "{x}" -> "{y}".', "has no value"),
        ('set skipp "a".', "did you mean skip"),
        ('set skip "a" -> "b".', "a value of skip"),
        ('set read "a".', "a value of read"),
        ('set write "a" -> "{x}".', "{x} has no value"),
        ('set index "NOPE".', "NOPE"),
    ],
)
def test_errors_name_their_line(statement, message):
    with pytest.raises(tfs.GrammarError) as caught:
        tfs.loads(BASE + statement)
    assert message in str(caught.value)
    assert caught.value.diagnostics[0].position.line == 2


def test_a_grammar_without_a_start_symbol_says_so():
    with pytest.raises(tfs.Error, match="no start symbol"):
        tfs.loads("word a = top.").parse("a")
