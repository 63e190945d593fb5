"""MRS transfer rules, over the types of examples/mtr."""

import json
import pickle
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import tfs
from tfs.cli import main
from tfs.transfer.ordered.mismatch import mismatch

EXAMPLE = Path(__file__).parents[2] / "examples" / "mtr"
GERMAN = """[ LTOP: h0 INDEX: e1 [ e TEMPUS: praeteritum MODUS: indikativ ] RELS: <
  [ _die_q<0:3> LBL: h2 ARG0: x3 RSTR: h4 BODY: h5 ] [ _brille_n_1<4:10> LBL: h6 ARG0: x3 ]
  [ _gefallen_v_1<11:17> LBL: h0 ARG0: e1 ARG1: x3 ARG2: x7 ] [ _bank_n_1<18:22> LBL: h8 ARG0: x7 ] >
  HCONS: < h4 qeq h6 > ]"""


@pytest.fixture(scope="module")
def example():
    return tfs.load(EXAMPLE / "config.tdl")


@pytest.fixture
def load(tmp_path):
    def load(rules, types="", settings=""):
        (tmp_path / "types.tdl").write_text((EXAMPLE / "types.tdl").read_text() + types)
        (tmp_path / "rules.mtr").write_text(rules)
        (tmp_path / "top.tdl").write_text((EXAMPLE / "top.tdl").read_text())
        (tmp_path / "config.tdl").write_text(f'transfer := yes. top-type := top.\ngrammar-top := "top.tdl". {settings}')
        return tfs.load(tmp_path / "config.tdl")

    return load


def mrs(relations, hcons=""):
    """`p x1 x2; q e3` has the relations p and q with these values of ARG0 and ARG1, and labels from h10."""
    eps = []
    for number, relation in enumerate(relations.split(";"), 10):
        predicate, *values = re.findall(r"[^\s\[]+(?:\[.*?\])?", relation)
        values = [re.sub(r"^((\w)\d+)\[(.*)\]", r"\1 [ \2 \3 ]", one) for one in values]
        roles = [f"CARG: {one}" if one[0] == '"' else f"ARG{n}: {one}" for n, one in enumerate(values)]
        eps.append(f"[ {predicate} LBL: h{number} {' '.join(roles)} ]")
    return f"[ LTOP: h10 RELS: < {' '.join(eps)} > HCONS: < {hcons} > ]"


def brief(result):
    """The same notation, with variables numbered as they appear, and only the properties that say something."""
    written, names = result.target.to_mrs(), {}

    def shown(name):
        if name in names:
            return names[name]
        names[name] = f"{name.rstrip('0123456789')}{len(names) + 1}"
        said = [f"{key}: {one}" for key, one in written.variables[name].items() if one not in ("tense", "number")]
        return names[name] + (f"[{' '.join(said)}]" if said else "")

    return "; ".join(
        " ".join(
            [ep.predicate, *[f'"{ep.carg}"' if role == "CARG" else shown(ep.args[role]) for role in sorted(ep.args)]]
        )
        for ep in written.rels
    )


def rule(name="r", flags="", type="monotonic_mtr", **parts):
    features = [f"{part.upper()}.RELS < {text} >" for part, text in parts.items()] + [f"FLAGS [ {flags} ]"]
    return f"{name} := {type} & [ {', '.join(features)} ].\n"


def rename(old, new, flags="", more=""):
    return rule(f"{old}_{new}", flags, input=f'[ PRED "{old}"{more} ]', output=f'+copy+ & [ PRED "{new}" ]')


P = '[ PRED "p", ARG0 #x ]'
CASES = {
    "earlier rules are not tried again": (rename("b", "c") + rename("a", "b"), "a", ["b"]),
    "later rules are": (rename("a", "b") + rename("b", "c"), "a; a", ["c; c"]),
    "an optional rule forks": (rename("a", "b", "OPTIONAL +"), "a", ["b", "a"]),
    "a high rank is skipped": (rename("a", "b", 'OPTIONAL +, RANK "3"') + rename("a", "c", 'RANK "3"'), "a", ["c"]),
    "block": (rename("a", "b", "OPTIONAL +") + rule(flags='BLOCK "no"', input='[ PRED "a" ]'), "a", ["b"]),
    "call": (rename("b", "c") + rename("a", "b", 'CALL "b_c"'), "a", ["c"]),
    "exhaustive": (rename("a", "b", "EXHAUSTIVE +"), "a", ["b"]),
    "not exhaustive": (rename("a", "b", "EXHAUSTIVE +"), "a; c", ["a; c"]),
    "no flags take the first match": (
        rule(context=P, input='[ PRED "a" ]', output='[ PRED "b", ARG0 #x ]'),
        "p x1; p e2; a",
        ["p x1; p e2; b x1"],
    ),
    "any flag takes all": (
        rule(flags="OPTIONAL -", context=P, input='[ PRED "a" ]', output='[ PRED "b", ARG0 #x ]'),
        "p x1; p e2; a",
        ["p x1; p e2; b x1", "p x1; p e2; b e2"],
    ),
    "unless it does not permute": (
        rule(flags="PERMUTE -", context=P, input='[ PRED "a" ]', output='[ PRED "b", ARG0 #x ]'),
        "p x1; p e2; a",
        ["p x1; p e2; b x1"],
    ),
    "a filter stops a loop": (
        rule(context=P, filter='[ PRED "m", ARG0 #x ]', output='[ PRED "m", ARG0 #x ]'),
        "p x1; p x2",
        ["p x1; p x2; m x1; m x2"],
    ),
    "no relation serves twice": (rule(context=P, input=P), "p x1; p x1; p x2", ["p x1; p x2"]),
    "matching refines": (rename("a", "b", more=", ARG0 [ NUM pl ]"), "a i1; c i1", ["c x1[NUM: pl]; b x1"]),
    "a missing role is no obstacle": (rename("a", "b", more=", ARG1 a"), "a e1; a e2 x3", ["a e1 x2; b e3"]),
    "equal": (rename("a", "b", "EQUAL < #x >", ", ARG0 #x & i"), "a u1; a i2; a x3; a", ["a u1; a x2; a; b i3"]),
    "subsume": (rename("a", "b", "SUBSUME < #x >", ", ARG0 #x & i"), "a u1; a x2; a", ["a u1; a; b x2"]),
    "an equal property": (
        rename("a", "b", "EQUAL < #n >", ", ARG0.NUM #n & pl"),
        "a x1; a x2[NUM: pl]",
        ["a x1; b x2[NUM: pl]"],
    ),
    "a subsumed relation": (
        rule(flags="SUBSUME < #r >", input='#r & [ PRED "a", ARG0.NUM pl ]'),
        "a x1; a x2[NUM: pl]; a",
        ["a x1; a"],
    ),
    "output overrides": (
        rule(input='[ PRED "a", ARG0 #x & [ NUM pl ] ]', output='[ PRED "b", ARG0 #x & [ NUM sg ] ]'),
        "a x1[NUM: pl]; c x1",
        ["c x1[NUM: sg]; b x1"],
    ),
    "a type matches its subtypes": (rule(input="[ PRED quant_rel ]"), "udef_q_rel; a", ["a"]),
    "constants ignore case": (rename("a", "b", more=', CARG "Kim"'), 'a "kim"; a "Lee"; a', ['a "Lee"; b "kim"; b']),
    "upper case": (rule(input='[ PRED "a" ]', output='+copy+ & [ PRED "b", CARG +upcase+ ]'), 'a "Kim"', ['b "KIM"']),
    "lower case": (rule(input='[ PRED "a" ]', output='+copy+ & [ PRED "b", CARG +downcase+ ]'), 'a "Kim"', ['b "kim"']),
    "a template": (
        rule(input='[ PRED "~^_(.+?)_(.)_" ]', output='[ PRED "named", CARG "~${2}/$1" ]'),
        "_kim_n_1",
        ['named "kim/n"'],
    ),
    "a predicate becomes a constant": (
        rule(input='[ PRED "a", ARG0 #x ], [ PRED #p, ARG0 #x ]', output='[ PRED "b", ARG0 #x, CARG #p ]'),
        "a x1; c x1",
        ['b x1 "c_rel"'],
    ),
    "ditch": (rule(input=P, output='[ PRED "b", ARG0 #x & [ DITCH + ] ]'), "p x1; c e2 x1", ["c e1; b"]),
    "a mark stays for later rules": (
        rule(input=P, output='[ PRED "a", ARG0 #x & [ MARK one ] ]') + rename("a", "b", more=", ARG0.MARK two"),
        "p x1",
        ["a x1"],
    ),
    "scratch does not": (
        rule(input=P, output='[ PRED "a", ARG0 #x & [ SCRATCH one ] ]') + rename("a", "b", more=", ARG0.SCRATCH two"),
        "p x1",
        ["b x1"],
    ),
    "what the grammar lacks passes through": (rename("a", "b"), "a e1[ASPECT: odd]", ["b e1[ASPECT: odd]"]),
    "equal results are listed once": (rename("a", "b", "OPTIONAL +") + rename("a", "b"), "a x1; a x2", ["b x1; b x2"]),
    "the suffix counts where it is written": (rename("a", "b"), "a_rel; c", ["a; c"]),
    "rules of one frame differ in their strings": (rename("a", "b") + rename("c", "d") + rename("e", "f"), "e", ["f"]),
}


@pytest.mark.parametrize(("rules", "source", "expected"), CASES.values(), ids=CASES)
def test_rules(load, rules, source, expected):
    grammar = load(rules)
    assert [one for one in grammar.check() if one.severity == "error"] == []
    assert [brief(result) for result in grammar.transfer(mrs(source))] == expected


def test_handle_constraints_are_matched_removed_and_added(load):
    grammar = load("""r := monotonic_mtr &
      [ CONTEXT.RELS < [ LBL #low ] >,
        INPUT [ RELS < [ PRED "a", ARG0 #high ] >, HCONS < [ HARG #high, LARG #low ] > ],
        OUTPUT [ RELS < [ PRED "b", ARG0 #low, ARG1 #new ] >, HCONS < [ HARG #new, LARG #low ] > ] ].""")
    (result,) = grammar.transfer(mrs("a h1; c; d", "h1 qeq h12"))
    written = result.target.to_mrs()
    _, d, b = written.rels
    assert b.args["ARG0"] == d.label
    assert [tuple(one) for one in written.hcons] == [(b.args["ARG1"], "qeq", d.label)]
    assert [(move.took, move.made) for move in result.flow.moves] == [((1, 4), (5, 6))]
    assert result.flow.target == (0, 2, 3, 5, 6)


def test_a_frame_that_was_read_before_may_define_a_type_or_hold_an_escape(load):
    twice = ":begin :type. t1 := relation & [ PRED string ]. t2 := relation & [ PRED string ]. :end :type.\n"
    grammar = load(twice + rule("r1", input='[ PRED "a" ]') + rule("r2", input='[ PRED "\\b" ]'))
    assert grammar.type("relation").subsumes(grammar.type("t2"))
    assert [brief(one) for one in grammar.transfer(mrs("a; b; c"))] == ["c"]


def test_the_top_is_new_unless_it_is_shared(load):
    parts = {"input": '[ PRED "a", LBL #h ]', "output": '[ PRED "b", LBL #h ]'}
    for type, kept in (("monotonic_mtr", True), ("mrs_transfer_rule", False)):
        written = next(load(rule(type=type, **parts)).transfer(mrs("a"))).target.to_mrs()
        assert (written.top == written.rels[0].label) == kept


def test_prefix_mappings_spans_and_trace(example):
    bench, bank = example.transfer(GERMAN)
    written = bank.target.to_mrs()
    assert brief(bench).startswith("_bench_n_1")
    assert (
        brief(bank)
        == "_bank_n_1 x1[NUM: sg]; _glasses_n_1 x2[NUM: pl]; _like_v_1 e3[TENSE: past] x1 x2; _the_q x2 h4 h5"
    )
    assert [(ep.cfrom, ep.cto) for ep in written.rels] == [(18, 22), (4, 10), (11, 17), (0, 3)]
    assert [step.rule for step in bank.trace] == ["bank_bank", "brille_glasses", "gefallen_like", "definite"]
    assert (bank.trace[0].source, bank.trace[0].target) == (("de:_bank_n_1",), ("_bank_n_1",))
    assert bank.source == example.read(GERMAN)
    assert pickle.loads(pickle.dumps(bank.target)) == bank.target != bench.target


def test_the_list_notation_is_read_too(example):
    (result,) = example.transfer('< [PRED "_brille_n_1_rel", ARG0 x[NUM sg]] >')
    assert brief(result) == "_glasses_n_1 x1[NUM: pl]"
    assert result.flow.moves[0].took == (1,)
    assert len(result.source) == 2


def test_incomplete_results_need_partial(example):
    assert list(example.transfer(mrs("_hund_n_1 x1"))) == []
    (result,) = example.transfer(mrs("_hund_n_1 x1"), partial=True)
    assert [(one.kind, one.predicates) for one in result.problems] == [("untranslated", ("de:_hund_n_1",))]


def test_the_command():
    command = ["transfer", "-g", str(EXAMPLE / "config.tdl")]
    run = CliRunner().invoke(main, [*command, "--json", "--trace", GERMAN])
    assert run.exit_code == 0
    assert "rule bank_bench" in json.loads(run.stdout)["trace"][0][0]
    assert "one direction" in CliRunner().invoke(main, [*command, "--reverse", GERMAN]).output


@pytest.mark.parametrize("flags", ["", "OPTIONAL +"])
def test_a_rule_that_loops_is_named(load, flags):
    grammar = load(rename("a", "p") + rule("grow", flags, context=P, output='[ PRED "p", ARG0 #x ]'))
    with pytest.raises(tfs.LimitError, match=r"the rule grow \(.*rules.mtr:2\) loops.*states=200"):
        list(grammar.transfer(mrs("a x1"), limits=tfs.Limits(states=200)))


def test_a_wide_search_is_not_called_a_loop(load):
    with pytest.raises(tfs.LimitError, match=r"states, .* of them by the rule a_b"):
        list(load(rename("a", "b", "OPTIONAL +")).transfer(mrs("a x1; a e2; a i3; a h4"), limits=tfs.Limits(states=9)))


def test_only_candidates_are_compiled(load):
    types = """name_mtr := noun_mtr & [ INPUT #in & [ RELS < [ PRED "name" ] > ], FROM #in ].
        mrs_transfer_rule :+ [ FROM mrs ]."""
    names = [rule(type="name_mtr", output='[ PRED "n" ]', **{"from": f'[ CARG "n{n}" ]'}) for n in range(50)]
    grammar = load("".join([*names, *[rename(f"a{n}", "b") for n in range(50)]]), types)
    assert [brief(one) for one in grammar.transfer(mrs('a7; name x1 "N3"'))] == ["n x1; b"]
    assert sorted(grammar.internal.transfer.index._rules) == [3, 57]


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (rule(input='[ PRED "~a(" ]'), "faulty regular expression"),
        (rule(input='[ PRED "a", ARG0 e & x ]'), "r does not expand"),
        (rule(input='[ PRED "a" ]', output="[ ARG0 e & x ]"), "r does not expand"),
        (rule(context='[ PRED "a" ]', output="+copy+"), "INPUT has none"),
        (rule(flags='CALL "a_d"', input='[ PRED "a" ]'), "no such rule"),
        (rule(input='[ PRED "a", ARG9 x ]'), "unknown feature"),
    ],
)
def test_a_faulty_rule_is_reported_and_fails_its_input(load, faulty, message):
    grammar = load(faulty + rename("a", "b"))
    (error,) = [one for one in grammar.check() if one.severity == "error"]
    assert message in error.message
    assert error.position.line == 1
    with pytest.raises(tfs.GrammarError, match=r"the rule r \(.*rules.mtr:1\)"):
        next(grammar.transfer(mrs("a")))


@pytest.mark.parametrize(
    ("parts", "source", "reason"),
    [
        ({"input": P}, "p x1", None),
        ({"input": P}, "a", 'relation 1 of INPUT: the MRS has no relation that fits "p"'),
        ({"context": P, "input": P}, "p x1", "is taken by an earlier part"),
        ({"context": P, "input": '[ PRED "a", ARG0 #x ]'}, "p x1; a x2", "its ARG0 is x3, but the rule needs x1 there"),
        ({"input": "[ ARG0.NUM pl ]"}, "a x1[NUM: sg]", "whose NUM is sg, but the rule needs pl"),
        ({"input": "[ ARG0 #x & x ]", "flags": "EQUAL < #x >"}, "a i1", "whose type is i, but EQUAL needs exactly x"),
        ({"input": P, "flags": "SUBSUME < #x >"}, "p", "it has no ARG0, which FLAGS requires"),
        ({"input": '[ CARG "Kim" ]'}, 'a "Lee"', 'its CARG is "Lee", not "Kim"'),
        ({"input": P, "filter": "[ ARG1 #x ]"}, "p x1; a e2 x1", "FILTER matches a"),
        ({"input": P, "flags": "EXHAUSTIVE +"}, "p x1; a", "does not match a"),
    ],
)
def test_why_a_rule_does_not_match(load, parts, source, reason):
    grammar = load(rule(**parts))
    cascade = grammar.internal.transfer
    found = mismatch(cascade.types, cascade.index.rule(0), grammar.read(mrs(source)).mrs, grammar.limits)
    assert found is None if reason is None else reason in found.message
