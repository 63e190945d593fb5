"""Python functions as relations."""

import functools
import itertools
import pickle

import pytest

import tfs
from tfs.load import notations, pickling


def plural(stem: str):
    return stem + "s"


def is_short(word: str):
    return len(word) < 4


def letters(word):
    yield from word


def number_of(word):
    return "pl" if word.endswith("s") else "sg"


@tfs.relation(known=[["stem"], ["result"]])
def past(stem, *, result):
    if stem is not None:
        return stem + "ed"
    return result.endswith("ed") and tfs.Solution(stem=result[:-2])


@tfs.relation(known=["noun.STEM"])
def stem_of(noun):
    return noun["STEM"]


@tfs.relation(known=[])
def same(a: tfs.FeatureStructure, b: tfs.FeatureStructure):
    return a is b


@tfs.relation(known=[])
def left(pair: tfs.FeatureStructure):
    return pair["L"]


def show(value, prefix=""):
    return prefix + repr(value)


def inverse(number):
    return 1 // number


FUNCTIONS = [plural, is_short, letters, number_of, past, stem_of, same, left, show, inverse]
TYPES = "num = sg | pl.  noun :: [STEM string, NUM num].  pair :: [L top, R top].  value(#x, _) := #x.\n"
G = tfs.loads(TYPES, relations=FUNCTIONS)


def solve(query, grammar=G):
    return [str(solution) for solution in grammar.query(query)]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ('plural("dog")', ['"dogs"']),
        ('plural("dog") & "cats"', []),
        ('plural(plural("a"))', ['"ass"']),
        ("plural(1)", []),
        ('value(#w & "ox", is_short(#w))', ['"ox"']),
        ('is_short("horse")', []),
        ('letters("abc")', ['"a"', '"b"', '"c"']),
        ('letters("abc") & "b"', ['"b"']),
        ('letters("")', []),
        ('value(plural(#x), #x & letters("ab"))', ['"as"', '"bs"']),
        ('[NUM number_of("dogs")]', ["noun[NUM pl]"]),
        ('number_of("dogs")', ['"pl"']),
        ('past("walk")', ['"walked"']),
        ('value(#s, past(#s) & "walked")', ['"walk"']),
        ('past(_) & "went"', []),
        ('stem_of([STEM "ox"])', ['"ox"']),
        ("value(1, same(#x & num, #x))", ["1"]),
        ("same(num, num)", []),
        ("< left([L #x & num]), #x >", ["< #1 & num, #1 >"]),
        ("show(sg)", ["\"'sg'\""]),
        ('show(< 1, < "a", pl >, < > >)', ["\"[1, ['a', 'pl'], []]\""]),
        ('show([STEM "a", NUM sg])', ['"<FeatureStructure noun[STEM \\"a\\", NUM sg]>"']),
        ('show(1, "n=")', ['"n=1"']),
        ("inverse(2)", ["0"]),
    ],
)
def test_a_function_serves_as_a_test_a_function_or_a_generator(query, expected):
    assert solve(query) == expected


@pytest.mark.parametrize("argument", ["_", "string", "num", "< 1 | _ >", "< _ >", '[STEM "a"]'])
def test_a_function_does_not_run_before_its_arguments_are_known(argument):
    with pytest.raises(tfs.ReadError, match=r"(?s)too little is known.*show waits for the value of value"):
        solve(f"show({argument})")


def test_a_goal_waits_with_its_structure_and_wakes_in_any_order():
    waiting = G.term("[L #n & noun, R stem_of(#n)]")
    assert G.term(str(waiting)) == waiting
    stem, other = G.term('[L.STEM "ox"]'), G.term('[R "cat"]')
    assert (waiting & stem)["R"].value == "ox"
    assert tfs.unify(waiting & stem, other) is tfs.unify(waiting & other, stem) is None


def test_a_waiting_generator_refuses_what_it_does_not_yield():
    letter = G.term('letters("abc")')
    assert (letter & G.term('"b"')).value == "b"
    assert tfs.unify(letter, G.term('"z"')) is None


def test_an_endless_generator_is_lazy_and_bounded():
    g = tfs.loads("a < top.", relations={"natural": lambda: itertools.count()})
    assert [one.value for one in itertools.islice(g.query("natural()"), 3)] == [0, 1, 2]
    with pytest.raises(tfs.LimitError):
        next(g.query("natural() & a", limits=tfs.Limits(resolutions=100)))


def test_a_signature_says_that_a_result_is_the_name_of_a_type():
    g = tfs.loads(TYPES + "number_of(string) -> num.", relations=[number_of])
    assert solve('number_of("dogs")', g) == ["pl"]


def test_clauses_and_constraints_call_functions():
    text = "both(#s) := #s.  both(#s) := plural(#s).  form :: [BASE #b & string, FORM plural(#b)]."
    g = tfs.loads(text, relations=[plural])
    assert solve('both("ox")', g) == ['"ox"', '"oxs"']
    assert g.term('form[BASE "cat"]')["FORM"].value == "cats"


@pytest.mark.parametrize("condition", ["if #n & is_short(#n)", "where is_short(#n)"])
def test_transfer_rules_call_functions(condition):
    g = tfs.loads(
        f"""relation :: [NAME string].
        language de.  name : relation.
        language en.  nick, full : relation.
        transfer de <=> en.
        rule name[NAME #n] {condition} -> nick[NAME upper(#n)].
        rule name[NAME #n] -> full[NAME #n].""",
        relations=[is_short, str.upper],
    )
    targets = [str(next(g.transfer(f"< name[NAME {name}] >")).target) for name in ('"Kim"', '"Sandy"', "_")]
    assert targets == ['< nick[NAME "KIM"] >', '< full[NAME "Sandy"] >', "< full >"]


def test_words_and_phrase_rules_call_functions_in_parsing_and_generation():
    g = tfs.loads(
        """index < top.  named :: [INST index, NAME string].  sign :: [KEY named, RELS list].  s, np < sign.  s | np.
        word kim = np[KEY #k, RELS < #k & [NAME upper("kim")] >].
        word sandy = np[KEY #k, RELS < #k & [NAME upper("sandy")] >].
        phrase clause: s -> np[KEY #n] where is_kim(#n).
        start sentence: s.""",
        relations={
            "upper": str.upper,
            "is_kim": tfs.relation(known=["n.NAME"])(lambda n: str(n) == 'named[NAME "KIM"]'),
        },
    )
    assert [str(parse.semantics) for parse in g.parse("kim")] == ['< named[NAME "KIM"] >']
    assert list(g.generate('< named[NAME "KIM"] >')) == ["kim"]
    assert list(g.parse("sandy")) == list(g.generate('< named[NAME "SANDY"] >')) == []


def test_the_queries_of_a_tdl_grammar_call_functions(tmp_path):
    (tmp_path / "g.tdl").write_text(
        "string := *top*. list := *top*. null := list. cons := list & [FIRST *top*, REST list]."
    )
    assert solve('plural("ox")', tfs.load(tmp_path / "g.tdl", relations=[plural])) == ['"oxs"']


def test_an_exception_names_the_call_and_keeps_its_cause():
    with pytest.raises(tfs.ReadError, match=r"<query>:1:3: .* inverse\(0\) raised ZeroDivisionError") as caught:
        solve("< inverse(0) >")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert "test_functions.py:" in str(caught.value)
    assert solve("inverse(1)") == ["1"]


def test_an_exception_in_a_generator_or_while_loading_is_as_clear():
    with pytest.raises(tfs.ReadError, match=r"letters\(1\) raised TypeError"):
        solve("letters(1)")
    with pytest.raises(tfs.GrammarError, match=r"<string>:1:9: .* inverse\(0\) raised ZeroDivisionError"):
        tfs.loads("a :: [F inverse(0)].", relations=[inverse])


@pytest.mark.parametrize(
    ("answer", "expected"),
    [([1, "a"], '< 1, "a" >'), ({"NUM": "pl"}, "noun[NUM pl]"), ({"_type": "sg"}, "sg"), ([], "< >"), ("", '""')],
)
def test_an_answer_is_read_like_a_value_in_a_dict(answer, expected):
    assert solve("f()", tfs.loads(TYPES, relations={"f": lambda: answer})) == [expected]


def test_a_change_deep_in_a_copy_leaves_the_argument_as_it_is():
    change = tfs.relation(known=["pair.L.L"])(lambda pair: pair.replace("L.L", 2))
    found = solve("< #p & [L.L 1], f(#p) >", tfs.loads(TYPES, relations={"f": change}))
    assert found == ["< pair[L pair[L 1, R #1], R #2], pair[L pair[L 2, R #1], R #2] >"]


def test_a_changed_copy_of_an_argument_shares_the_other_values():
    change = tfs.relation(known=["pair.L"])(lambda pair: pair.replace("L", pair["L"].value + 1))
    assert solve("< #p & [L 1], f(#p) >", tfs.loads(TYPES, relations={"f": change})) == [
        "< pair[L 1, R #1], pair[L 2, R #1] >"
    ]


@pytest.mark.parametrize(
    "answer", [{"_type": "b"}, 1.5, object(), tfs.Solution(other=1), tfs.loads("x < top.").term("x")]
)
def test_an_answer_that_is_no_value_is_an_error(answer):
    with pytest.raises(tfs.ReadError, match=r"f\(\) gave .*, which is no value of this grammar"):
        solve("f()", tfs.loads("a < top.", relations={"f": lambda: answer}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plural(#x) := #x.", "plural is a Python function, and can have no clauses"),
        ("delay plural(#x) until #x & string.", "can have no delay"),
        ("f() := plural(1, 2).", "plural takes 1 argument, not 2"),
        ("f() := plurl(1).", "did you mean plural"),
    ],
)
def test_a_grammar_that_misuses_a_function_does_not_load(text, message):
    with pytest.raises(tfs.GrammarError, match=message):
        tfs.loads(text, relations=[plural])


def test_a_condition_with_an_unknown_feature_does_not_load():
    with pytest.raises(tfs.GrammarError, match=r"stem_of waits for noun\.STEM: unknown feature STEM"):
        tfs.loads("a < top.", relations=[stem_of])


@pytest.mark.parametrize(
    ("relations", "message"),
    [
        (plural, "must be Mapping or Iterable"),
        (["plural"], "must be a function, not str"),
        ([lambda x: x], "needs a name"),
        ([plural, plural], "two of the `relations`"),
        ({"f": lambda *words: 1}, "no fixed number of parameters"),
        ({"f": lambda word, result: 1}, "put `\\*,` before it"),
        ({"subsumes": plural}, "is built in"),
    ],
)
def test_wrong_relations_raise_a_type_error(relations, message):
    with pytest.raises(TypeError, match=message):
        tfs.loads("a < top.", relations=relations)


def test_a_condition_must_name_parameters():
    with pytest.raises(TypeError, match="names 'word', but plural has no such parameter"):
        tfs.relation(known=["word"])(plural)


def test_the_cache_never_holds_what_a_function_has_answered(tmp_path, monkeypatch):
    monkeypatch.setenv("TFS_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(notations, "_SECONDS_WORTH_CACHING", -1)
    path = tmp_path / "g.tfs"
    path.write_text("a :: [F plus(1, 2)].")
    offers = [None, {"plus": lambda a, b: 10}, {"plus": lambda a, b: 20}, None]
    assert [tfs.load(path, relations=offer).term("a")["F"].value for offer in offers] == [3, 10, 20, 3]


def test_a_grammar_pickles_if_its_functions_do(monkeypatch):
    offers = {"past": past, "one": functools.partial(inverse, 1), "plural": tfs.relation(known=["stem"])(plural)}
    data = pickle.dumps(tfs.loads("a < top.", relations=offers))
    monkeypatch.setattr(pickling, "_grammars", {})
    assert solve('< past("a"), one(), plural("b") >', pickle.loads(data)) == ['< "aed", 1, "bs" >']
    with pytest.raises((pickle.PicklingError, AttributeError)):
        pickle.dumps(tfs.loads("a < top.", relations={"f": lambda: 1}))


def test_structures_mix_only_if_their_grammars_have_the_same_functions():
    a, alike, other = (tfs.loads("a < top.", relations={"f": one}).term("a") for one in (plural, plural, letters))
    assert a == alike != other
