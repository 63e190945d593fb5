"""A UMRS is written as a well-formed MRS."""

import pytest
from delphin import dmrs, mrs
from delphin.codecs import simplemrs

import tfs
from tfs.semantics import codecs

GRAMMAR = """
use "hierarchy/calendar".
transfer en <=> de.
language en.
dog, park_n, hotel_room : noun.
bark, give, try : verb.
old, tired : adverb.
very : operator.
in, in_dir : preposition.
every : quantifier.
s :: [RELS list, X entity].
np | vp | clause.
np, vp, clause < s.
word dogs = np[X #x, RELS < dog[INST #x] >].
word bark = vp[X #x, RELS < bark[ARG1 #x] >].
phrase subject: clause[RELS < >] -> np[X #x], vp[X #x].
start sentence: clause.
language de.
hund : noun.
bellen : verb.
rule dog <=> hund.
rule bark <=> bellen.
"""


@pytest.fixture(scope="module")
def g():
    return tfs.loads(GRAMMAR)


def links(semantics):
    """The links of the DMRS, except those of quantifiers, after a check that the MRS is well-formed."""
    written = simplemrs.decode(codecs.encode(semantics.to_mrs(), "simplemrs"))
    assert mrs.is_well_formed(written)
    graph = dmrs.from_mrs(written)
    name = {node.id: node.predicate for node in graph.nodes}
    found = {f"{name[k.start]} {k.role}/{k.post} {name[k.end]}" for k in graph.links if k.role != "RSTR"}
    return {f"TOP {name[graph.top]}", *found}


def test_a_clause_gets_quantifiers_qeqs_and_properties(g):
    source = """< ynq[HD_ARG #n], neg[HD #n, HD_ARG #v], give[HD #v, INST #e, ARG1 #k, ARG2 #p, ARG3 #x],
        tense_mood[HD #v, INST #e, TENSE past_perfect, MOOD ind], named[INST #k & [GEND fem], NAME "Kim"],
        pron[INST #p & [PER per1]], every[HD #h, INST #x & [NUM sg]], hotel_room[HD #h, INST #x] >"""
    expected = simplemrs.decode("""[ TOP: h0 INDEX: e2 [ e SF: ques TENSE: past PERF: + MOOD: indicative ] RELS: <
        [ neg LBL: h1 ARG0: e3 ARG1: h4 ] [ _give_v_1 LBL: h5 ARG0: e2 ARG1: x6 ARG2: x7 ARG3: x8 ]
        [ proper_q LBL: h9 ARG0: x6 [ x GEND: f ] RSTR: h10 BODY: h11 ] [ named LBL: h12 ARG0: x6 CARG: "Kim" ]
        [ pronoun_q LBL: h13 ARG0: x8 [ x PERS: 1 ] RSTR: h14 BODY: h15 ] [ pron LBL: h16 ARG0: x8 ]
        [ _every_q_1 LBL: h17 ARG0: x7 [ x NUM: sg ] RSTR: h18 BODY: h19 ] [ _hotel+room_n_1 LBL: h20 ARG0: x7 ] >
        HCONS: < h0 qeq h1 h4 qeq h5 h10 qeq h12 h14 qeq h16 h18 qeq h20 > ]""")
    written = g.read(source).to_mrs()
    assert mrs.is_isomorphic(written, expected)
    assert written[written.index].predicate == "_give_v_1"


CONSTRUCTIONS = {
    "the first site of an open modifier": (
        "bark[HD #v, INST #e, ARG1 #x], dog[HD #n, INST #x], park_n[INST #y],"
        "in_dir[ARG3 #y, PAIRS < < #n, #x >, < #v, #e > >]",
        "TOP _bark_v_1, _bark_v_1 ARG1/NEQ _dog_n_1, _in_p_dir ARG1/EQ _dog_n_1, _in_p_dir ARG2/NEQ _park_n_1",
    ),
    "the first scope of an open operator": (
        "decl[HD_ARG #t], try[HD #t, ARG3 #v], bark[HD #v], neg[PAIRS < < #v >, < #t > >]",
        "TOP _try_v_1, _try_v_1 ARG2/H neg, neg ARG1/H _bark_v_1",
    ),
    "a copula and a degree word": (
        "decl[HD_ARG #s], support[HD #s, HD_ARG #d], very[HD #d, INST #x, HD_ARG #a], tired[HD #a, INST #x],"
        "dog[INST #x]",
        "TOP _tired_a_1, _tired_a_1 ARG1/NEQ _dog_n_1, _very_a_1 ARG1/EQ _tired_a_1",
    ),
    "a negation is no degree word": (
        "support[HD_ARG #d], neg[HD #d, INST #x, HD_ARG #a], tired[HD #a, INST #x], dog[INST #x]",
        "TOP support, support ARG1/H neg, neg ARG1/H _tired_a_1, _tired_a_1 ARG1/NEQ _dog_n_1",
    ),
    "a relative clause in a fragment": (
        "fragment[HD_ARG #n], dog[HD #n, INST #x], relative[HD #n, INST #x, HD_ARG #v], bark[HD #v, ARG1 #x]",
        "TOP unknown, unknown ARG/NEQ _dog_n_1, _bark_v_1 ARG1/EQ _dog_n_1",
    ),
    "a noun phrase alone": (
        "def[HD #n, INST #x], old[HD #n, INST #x]",
        "TOP unknown, unknown ARG/NEQ generic_entity, _old_a_1 ARG1/EQ generic_entity",
    ),
    "coordinated nouns": (
        "bark[ARG1 #c], and[INST #c, L #x, R #y, L_HD #l, R_HD #r], dog[HD #l, INST #x], pron[HD #r, INST #y]",
        "TOP _bark_v_1, _bark_v_1 ARG1/NEQ and_c, and_c L-INDEX/NEQ _dog_n_1, and_c R-INDEX/NEQ pron",
    ),
    "coordinated predicatives": (
        "support[HD_ARG #c], and[HD #c, INST #x, L #x, R #x, L_HD #l, R_HD #r], old[HD #l, INST #x],"
        "tired[HD #r, INST #x], dog[INST #x]",
        "TOP and_c, and_c L-INDEX/NEQ _old_a_1, and_c L-HNDL/H _old_a_1, and_c R-INDEX/NEQ _tired_a_1, "
        "and_c R-HNDL/H _tired_a_1, _old_a_1 ARG1/NEQ _dog_n_1, _tired_a_1 ARG1/NEQ _dog_n_1",
    ),
    "the subject of an imperative": (
        "imper[HD_ARG #v], bark[HD #v, ARG1 [PER per2]]",
        "TOP _bark_v_1, _bark_v_1 ARG1/NEQ pron",
    ),
    "nouns with the handle of their verb": (
        "give[HD #h, ARG1 #x, ARG3 #y], pron[HD #h, INST #x], old[HD #h, INST #y], dog[HD #h, INST #y]",
        "TOP _give_v_1, _give_v_1 ARG1/NEQ pron, _give_v_1 ARG2/NEQ _dog_n_1, _old_a_1 ARG1/EQ _dog_n_1",
    ),
    "a possessive": (
        "possessive[HD #n, INST #x, ARG3 #p], pron[INST #p], dog[HD #n, INST #x]",
        "TOP unknown, unknown ARG/NEQ _dog_n_1, poss ARG1/EQ _dog_n_1, poss ARG2/NEQ pron",
    ),
}


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_constructions(g, name):
    source, expected = CONSTRUCTIONS[name]
    assert links(g.read(f"< {source} >")) == set(expected.split(", "))


def test_numbers_are_constants(g):
    written = g.read('< decimal_number[HD #n, INST #x, VALUE 7, DECIMALS "05"], dog[HD #n, INST #x] >').to_mrs()
    assert [(ep.predicate, ep.carg) for ep in written.rels if ep.carg] == [("card", "7.05")]


def test_spans_come_from_the_parse_and_survive_transfer(g):
    source = next(g.parse("Dogs bark.")).semantics
    for semantics, noun, verb in (source, "_dog", "_bark"), (next(g.transfer(source)).target, "_hund", "_bellen"):
        spans = {ep.predicate: (ep.cfrom, ep.cto) for ep in semantics.to_mrs().rels}
        assert spans == {"udef_q": (0, 4), f"{noun}_n_1": (0, 4), f"{verb}_v_1": (5, 9)}


@pytest.mark.parametrize(
    "source",
    ["", "decl[HD #h, HD_ARG #h]", "neg[HD #a, HD_ARG #b], neg[HD #b, HD_ARG #a]", "tense_mood", "and[INST #x, R #x]"],
)
def test_odd_representations_are_written_too(g, source):
    assert simplemrs.decode(codecs.encode(g.read(f"< {source} >").to_mrs(), "simplemrs")).icons == []


def test_what_cannot_be_converted_is_named(g):
    with pytest.raises(tfs.Error, match="cannot hold sg"):
        g.read("< sg >").to_mrs()
    with pytest.raises(tfs.Error, match="can be written as an MRS but not read"):
        g.read(g.read("< bark >").to_mrs())


@pytest.mark.slow
def test_a_parse_by_the_english_grammar():
    semantics = next(tfs.load("grammar/en").parse("The man who sleeps does not like the book.")).semantics
    assert links(semantics) == {
        "TOP neg",
        "neg ARG1/H _like_v_1",
        "_like_v_1 ARG1/NEQ _man_n_1",
        "_like_v_1 ARG2/NEQ _book_n_1",
        "_sleep_v_1 ARG1/EQ _man_n_1",
    }
