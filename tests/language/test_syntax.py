"""The text of the rule language: names, strings, comments and keywords."""

import pytest

import tfs

KEYWORDS = ["use", "language", "transfer", "stage", "rule", "law", "if", "unless", "where", "or", "in", "with"]


@pytest.mark.parametrize("name", ["a", "non-past", "3sg", "_dog_n_1", "büro", "犬", "हिन्दी", "собака", "a-1-b"])
def test_a_plain_name_prints_as_written(name):
    assert str(tfs.loads(f"{name} < word.").term(name)) == name


@pytest.mark.parametrize("name", ["`*top*`", "`+`", "`a b`", "`3`", "`_`", "`a.b`", "`50%`", r"`a\`b`", "`a-`"])
def test_any_other_name_keeps_its_backticks(name):
    assert str(tfs.loads(f"{name} < word.").term(name)) == name


def test_backticks_around_a_plain_name_change_nothing():
    assert str(tfs.loads("`dog` < word.").term("`DOG` & dog")) == "dog"


def test_types_print_in_lower_case_and_features_in_upper_case():
    assert str(tfs.loads("Num = SG | Pl.  AGR :: [num NUM].").term("Agr[Num Sg]")) == "agr[NUM sg]"


def test_tags_and_keywords_ignore_case():
    g = tfs.loads("LANGUAGE De.  pair :: [L top, R top].")
    assert g.term("de/pair[L #X, R #x]").shares("L", "R")


def test_decomposed_accents_are_the_same_name():
    assert str(tfs.loads("bu\u0308ro < word.").term("B\u00dcRO")) == "b\u00fcro"


def test_sharp_s_is_not_ss():
    g = tfs.loads("maße | masse.  thing :: [maß top, mass top].")
    assert not g.type("maße & MASSE")
    term = g.term("[maß 1, MASS 2]")
    assert (term["maß"].value, term["mass"].value) == (1, 2)
    assert g.term(str(term)) == term


@pytest.mark.parametrize("word", KEYWORDS)
@pytest.mark.parametrize("axiom", ["{} < t.", "{}, b : t.", "{} = a | b.", "{} | b.", "{} :: [F top].", "t = a | {}."])
def test_a_keyword_can_be_declared(word, axiom):
    assert tfs.loads(axiom.format(word)).term(word).type == word


@pytest.mark.parametrize("word", KEYWORDS)
def test_a_keyword_can_be_a_predicate(word):
    g = tfs.loads(
        f"r :: [HD top].  language de. x : r.  language en. {word} : r.  transfer de <=> en.  rule x <=> {word}."
    )
    assert str(next(g.transfer("< x >")).target) == f"< {word} >"
    assert str(next(g.transfer(f"< {word} >", reverse=True)).target) == "< x >"


@pytest.mark.parametrize("name", ["rules", "rule-set", "user", "lawyer", "iffy", "order", "within", "stage_2"])
def test_a_name_may_begin_with_a_keyword(name):
    assert tfs.loads(f"{name} < t.").term(name).type == name


def test_two_bars_are_one():
    g = tfs.loads("t = a || b | c.  d || e.")
    assert g.type("t & ~a & ~b") == "c"
    assert not g.type("d & e")


def test_complement_binds_tightest_and_union_loosest():
    g = tfs.loads("a, b, c < t.")
    assert g.type("~a & b ; c") == g.type("((~a) & b) ; c") != g.type("~a & (b ; c)")


def test_comments_may_stand_anywhere():
    g = tfs.loads('% a "file". \nt = a % first. \n | b. % no line end')
    assert g.type("t & ~a") == "b"


@pytest.mark.parametrize("text", ["", "\n\n", "% nothing"])
def test_an_empty_file_has_the_built_in_types(text):
    assert str(tfs.loads(text).term('< 1, "a" >')) == '< 1, "a" >'


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ('""', ""),
        ('"Büro"', "Büro"),
        ('"50% off. "', "50% off. "),
        (r'"say \"no\""', 'say "no"'),
        (r'"a\\b\n\t"', "a\\b\n\t"),
        ('"7"', "7"),
        ("7", 7),
        ("-7", -7),
        ("1" * 30, int("1" * 30)),
    ],
)
def test_strings_and_integers(written, value):
    term = tfs.loads("").term(written)
    assert term.value == value
    assert str(term) == written


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("t[F a]", "t & [F a]"),
        ("[F.G a]", "[F [G a]]"),
        ("[F _, G _]", "t"),
        ("< >", "null"),
        ("< a >", "cons[FIRST a, REST null]"),
        ("< a | #rest >", "[FIRST a]"),
        ("a.", "a"),
    ],
)
def test_abbreviations(short, long):
    g = tfs.loads("t :: [F top, G top].  a < top.")
    assert g.term(short) == g.term(long)


def test_statements_need_no_space_between_them():
    assert tfs.loads("t=a|b.u::[F.G t].v::[G top].").term("[F.G ~a]")["F.G"].type == "b"


def test_a_deep_term_is_read_without_recursion():
    assert tfs.loads("t :: [F top].").term("[F " * 3000 + "_" + "]" * 3000).node_count == 3001
