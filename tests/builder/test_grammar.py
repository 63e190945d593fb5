"""A grammar that is built from Python values is the grammar of the text that it saves."""

import copyreg
import enum
import pickle

import pytest

import tfs
from tfs.builder import AllOf, AnyOf, Call, Changed, Default, GrammarBuilder, Name, Not, String


def statements(b):
    return [line for line in b.to_text().splitlines()[1:] if line]


@pytest.fixture
def b():
    b = GrammarBuilder()
    b.partition("num", ["sg", "pl"])
    b.constraint("sign", {"NUM": "num", "ORTH": "string", "ANY": "top", "OTHER": "top"})
    b.type("noun", under="sign")
    b.constraint("noun", {"ANY": "num"})
    return b


def test_each_kind_of_axiom():
    b = GrammarBuilder()
    b.type("a", "b", under=["t", "u"])
    b.partition("t", (name for name in "cd"))
    b.members("u", {"n", "m"})
    b.disjoint("a", "b")
    b.define("e", AllOf(AnyOf("a", "b"), Not(AllOf("c", "m"))))
    assert statements(b) == ["a, b < t.", "a, b < u.", "t = c | d.", "m, n : u.", "a | b.", "e = (a ; b) & ~(c & m)."]


one, items = {"_type": "sg"}, [1]
cycle = {"NUM": "sg"}
cycle["ANY"] = cycle


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ({"NUM": "sg", "ORTH": "sg", "ANY": "sg"}, '[NUM sg, ORTH "sg", ANY "sg"]'),
        ({"_type": "noun", "ANY": "sg"}, "noun[ANY sg]"),
        ({"ANY": Name("sg"), "OTHER": ("sg", -1, {}, [])}, '[ANY sg, OTHER < "sg", -1, _, < > >]'),
        ({"ANY.NUM": "sg", ("other", "orth"): "x"}, '[ANY.NUM sg, OTHER.ORTH "x"]'),
        ({"NUM": one, "ANY": one}, "[NUM #1 & sg, ANY #1]"),
        ({"ANY": items, "OTHER": items}, "[ANY #1 & < 1 >, OTHER #1]"),
        (cycle, "#1 & [NUM sg, ANY #1]"),
        ({"_type": Not("noun"), "NUM": Not("sg")}, "~noun & [NUM ~sg]"),
        ({"NUM": Default("pl")}, "[NUM /pl]"),
        ({"ORTH": Call("concat", "a", "b")}, '[ORTH concat("a", "b")]'),
        (AnyOf({"NUM": one}, {"ANY": one}), "[NUM #1 & sg] ; [ANY #1 & sg]"),
        (Changed({"_type": "noun", "NUM": "sg"}, {"NUM": "pl"}), "(noun[NUM sg]) with [NUM pl]"),
    ],
)
def test_the_term_of_a_value(b, value, text):
    b.start("s", value)
    assert statements(b)[-1] == f"start s: {text}."


def test_a_structure_keeps_its_tags_to_itself(b):
    g, node = b.compile(), {}
    shared = g.term('[ANY #x, OTHER #x, ORTH "#1"]')
    b.word("w", {"ANY": [shared, g.term(str(shared)), node, node, g.type("sg") | g.type("sign")]})
    g = b.compile()
    expected = '[ANY < [ANY #a, OTHER #a, ORTH "#1"], [ANY #b, OTHER #b, ORTH "#1"], #c, #c, sg ; sign >]'
    assert g.instance("w") == g.term(expected)


@pytest.mark.parametrize(
    "data",
    [
        {"NUM": "~sg", "ANY": {"_type": "sg ; noun"}, "OTHER": {"_value": "sg"}},
        {"_type": "noun & sign", "ANY": "sg"},
        {"ANY": "sg", "PERSON": 3, "PLUS": True, "OTHER": 3},
        {"NUM": enum.StrEnum("Num", "SG PL").PL},
        {"ANY": ["a", ...], "OTHER": [...]},
        {"ANY": tfs.Variable("x"), "OTHER": [tfs.Variable("x"), tfs.Variable("y")]},
        {"ANY": (untyped := tfs.FeatureStructure({"NUM": "sg", "ORTH": "sg"})), "OTHER": untyped},
    ],
)
def test_a_dict_means_what_it_means_to_term(b, data):
    b.partition("person", ["1", "3"])
    b.partition("truth", ["+", "-"])
    b.constraint("noun", {"PERSON": "person", "PLUS": "truth"})
    b.word("w", data)
    g = b.compile()
    assert g.instance("w") == g.term(data)


def test_a_long_statement_fills_its_lines():
    b, names = GrammarBuilder(), [f"word{number}" for number in range(100, 120)]
    b.members("relation", names)
    assert statements(b) == [", ".join(names[:11]) + ",", f"    {', '.join(names[11:])} : relation."]


def test_a_lexical_rule(b):
    b.word("fly", {"NUM": "sg"})
    b.lexical("plural", {"NUM": "pl"}, {"NUM": "sg"}, spellings={"{x}y": "{x}ies", "{x}": "{x}s"})
    b.start("s", {"NUM": "pl"})
    assert [node.name for node in next(b.compile().parse("flies")).tree.walk()] == ["plural", "fly"]


def test_a_call_copies_its_values(b):
    sign = {}
    for sign["NUM"] in ("sg", "pl"):
        b.word(sign["NUM"], sign)
    assert [b.compile().instance(name)["NUM"].type for name in ("sg", "pl")] == ["sg", "pl"]


def test_deep_and_long_values(b):
    deep = {}
    for _ in range(3000):
        deep = {"OTHER": deep}
    b.word("w", {"ANY": list(range(3000)), "OTHER": deep})
    assert pickle.loads(pickle.dumps(b)).compile().instance("w").node_count > 6000


def test_words_and_phrases(b):
    num = {}
    b.word("sheep", "noun", forms=[("sheep", {"NUM": "sg"}), ("sheep", {"NUM": "pl"})], weight=-2, only="parse")
    b.word("", {"_type": "noun", "NUM": "sg"}, name="pro")
    b.phrase("both", {"_type": Not("noun"), "NUM": num}, ["noun", String("and"), {"_type": "noun", "NUM": num}], key=-1)
    b.phrase("nothing", {"_type": "noun", "NUM": "sg"}, [], where=[Call("plus", 1, 2)], only="generate")
    b.start("s", {"_type": Not("noun"), "NUM": "pl"})
    b.setting("read", ("&", "and"))
    assert [str(parse.tree) for parse in b.compile().parse("& sheep")] == ['(both (pro "") (and "&") (sheep "sheep"))']


@pytest.fixture
def pair():
    b = GrammarBuilder()
    rules = b.transfer("de", "en")
    b.language("de").members("relation", ["groß", "okay"])
    b.language("en").members("relation", ["big", "tall", "okay"])
    b.partition("sort", ["human", "thing", "place"])
    b.constraint("relation", {"INST": "sort", "N": "integer"})
    return b, rules


def best(b, source, **options):
    return str(next(b.compile().transfer(source, **options)))


def test_conditions_in_both_directions(pair):
    (b, rules), i = pair, {}
    rules.rule("groß", "big")
    rules.rule("okay", "okay")
    rules.rule({"_type": "groß", "INST": i}, "tall", when=AnyOf(AllOf(i, "human"), [AllOf(i, "place"), "okay"]))
    rules.rule("okay", "big", arrow="<-", reverse_unless="tall", name="rule")
    assert best(b, "< groß[INST human] >") == "< tall[INST human] >"
    assert best(b, "< groß[INST place] >") == "< big[INST place] >"
    assert best(b, "< groß[INST place], de/okay >") == "< tall[INST place], en/okay >"
    assert best(b, "< big >", reverse=True) == "< de/okay >"
    assert best(b, "< big, tall >", reverse=True) == "< groß, groß >"


def test_a_representation_as_a_side_keeps_its_shared_nodes(pair):
    b, rules = pair
    rules.rule(b.compile().read("< groß[INST #i], de/okay[INST #i] >"), "tall")
    assert statements(b)[-1] == "rule groß[INST #1 & sort], de/okay[INST #1] <=> tall."


def test_an_implication(b):
    orth = {}
    b.constraint({"_type": "noun", "NUM": "pl", "ORTH": orth}, {"OTHER": orth})
    assert b.compile().term('noun[NUM pl, ORTH "x"]')["OTHER"].value == "x"


def test_where_holds_in_both_directions(pair):
    (b, rules), m, n = pair, {}, {}
    rules.rule({"_type": "groß", "N": m}, {"_type": "big", "N": n}, where=AllOf(n, Call("plus", m, 1)))
    assert (best(b, "< groß[N 1] >"), best(b, "< big[N 2] >", reverse=True)) == ("< big[N 2] >", "< groß[N 1] >")


def test_stages_priorities_and_deletion(pair):
    b, rules = pair
    rules.stage("polish", language="en", repeat=True).rule("big", "tall", arrow="=>")
    rules.rule("groß", "okay")
    b.transfer("de", "en").rule("groß", "big", priority=1)
    rules.rule("okay", [], arrow="->")
    assert best(b, "< groß, de/okay >") == "< tall >"


def test_a_python_function_as_a_relation():
    b, stem = GrammarBuilder(relations={"shout": lambda text: text.upper()}), {"_type": "string"}
    b.constraint("sign", {"STEM": stem, "LOUD": Call("shout", stem)})
    b.word("hey", {"STEM": "hey"})
    assert b.compile().instance("hey")["LOUD"].value == "HEY"


def test_a_saved_file_loads_to_the_same_grammar(b, tmp_path):
    b.word("Büro", {"ORTH": "Büro", "NUM": "sg"})
    b.save(tmp_path / "g.tfs")
    assert tfs.load(tmp_path / "g.tfs").instance("büro") == b.compile().instance("büro")


def test_a_saved_file_finds_the_files_that_it_uses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    (tmp_path / "base.tfs").write_text("a :: [F string].")
    b = GrammarBuilder()
    b.use("base", language="de")
    b.use("hierarchy/lists")
    b.language("de").word("w", {"F": "x"})
    for path in ("other.tfs", "out/other.tfs", "out/base.tfs"):
        b.save(path)
        assert tfs.load(path).instance("w")["F"].value == "x"
    assert 'use "../base.tfs" in de.\nuse "hierarchy/lists".' in (tmp_path / "out/base.tfs").read_text()
    with pytest.raises(tfs.GrammarError, match="since it uses that file"):
        b.save("base.tfs")


def test_an_error_names_the_call(b):
    b.word("Haus", {"NUM": "sgg"})
    with pytest.raises(tfs.GrammarError) as error:
        b.compile()
    position = error.value.diagnostics[0].position
    assert (position.file, position.line) == (__file__, test_an_error_names_the_call.__code__.co_firstlineno + 1)
    assert str(error.value).splitlines()[1:3] == ["""    b.word("Haus", {"NUM": "sgg"})""", "    ^ the word 'Haus'"]


def test_a_pickled_grammar_still_names_the_calls(b):
    b.word("w", "noun")
    revive, (_, *stored) = copyreg.dispatch_table[tfs.Grammar](b.compile())
    g = revive("the token of another process", *stored)
    with pytest.raises(tfs.UnificationError, match=r'test_grammar.py:\d+:5: .*\n    b.constraint\("noun"'):
        g.term("noun") & g.term("[ANY 1]")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: b.word("w", {"ANY": [1, {"ANY": 1.5}]}), "at ANY.1.ANY: 1.5 cannot be part of a term"),
        (lambda b: b.word("w", {"ANY": True}), "no type for True"),
        (lambda b: b.word("w", {"ANY": None}), "at ANY: None is no value"),
        (lambda b: b.word("w", {"NUM": "sg. a < b"}), "unknown type `sg. a < b`"),
        (lambda b: b.word("w", {"_term": "noun"}), "never reads"),
        (lambda b: b.members("t", "a b"), "expected a list of types"),
        (lambda b: b.constraint("noun", {"_type": "sg"}), r"hint: declare a subtype with type\("),
        (lambda b: b.word("w", {3: 1}), "the key 3 is no feature"),
        (lambda b: b.word("w", {"ANY.": 1}), "the key 'ANY.' is no feature"),
        (lambda b: b.word("w", {"_type": 3}), "_type must be a type"),
        (lambda b: b.word("w", {"ANY": 10**5000}), "fewer than 4,000 digits"),
        (lambda b: b.word("w", {"ORTH": "{spelling}"}), "cannot hold {spelling}"),
        (lambda b: b.word("w", {"NUM": ""}), "a name cannot be empty"),
        (lambda b: b.word(None, "noun"), "a spelling must be a str"),
        (lambda b: b.word("\ud800", "noun"), "holds a surrogate"),
        (lambda b: b.word("w", "noun", forms=["ws"]), "a form is a pair"),
        (lambda b: b.word("w", "noun", weight=0.5), "expected an integer"),
        (lambda b: b.word("w", "noun", only="both"), "only must be"),
        (lambda b: b.phrase("p", "noun", ["noun"], key=1), "key must be the index"),
        (lambda b: b.phrase("p", "noun", [String("")]), "cannot be blank"),
        (lambda b: b.type("a", under={"NUM": "sg"}), "expected a type"),
        (lambda b: b.partition("per", [1, 2]), 'write the name as "1"'),
        (lambda b: b.partition("t", []), "at least 1 type"),
        (lambda b: b.constraint("t", {"MOOD": "unreal"}), r"write String\(...\)"),
        (lambda b: b.rule("noun", "noun", reverse_when="noun"), "reverse_when and reverse_unless need"),
        (lambda b: b.rule("noun", "noun", arrow="."), "the arrow must be"),
        (lambda b: b.rule([["noun"]], "noun"), "a relation must be a type"),
        (lambda b: b.rule(AllOf(Default("noun"), "sign"), "noun"), "a relation must be a type"),
        (lambda b: b.constraint({}, {"NUM": "sg"}), "the left side of a constraint must be"),
        (lambda b: b.language(""), "a name cannot be empty"),
        (lambda b: b.use("nowhere"), "there is no file"),
    ],
)
def test_a_wrong_value_is_named_with_its_call(b, call, message):
    with pytest.raises(tfs.GrammarError, match=message) as error:
        call(b)
        b.compile()
    position = error.value.diagnostics[0].position
    assert (position.file, position.line) == (__file__, call.__code__.co_firstlineno)


def test_a_refused_call_adds_nothing(b):
    before = b.to_text()
    with pytest.raises(tfs.GrammarError):
        b.word("w", {"ANY": object()})
    assert b.to_text() == before
