"""A faulty grammar gives the results of the sound one or an error that names the fault, never fewer results."""

import logging
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import tfs
from tfs.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
SENTENCES = ["the cat slept", "the sea cows will stop", "the mice stopped", "the kitty slept"]
MRSS = [
    "[ RELS: < [ _bank_n_1 LBL: h1 ARG0: x2 ] > ]",
    "[ RELS: < [ _die_q LBL: h0 ARG0: x2 ] [ _brille_n_1 LBL: h1 ARG0: x2 ] > ]",
]


@pytest.fixture
def changed(tmp_path):
    def load(example, edits=(), **additions):
        """`edits` has a file, a text and its replacement. `config_tdl="..."` is added to config.tdl."""
        shutil.copytree(EXAMPLES / example, tmp_path, dirs_exist_ok=True)
        additions |= {"nogen_set": "even"}  # it piles up
        for name, text in additions.items():
            with (tmp_path / name.replace("_", ".")).open("a") as file:
                file.write(f"\n{text}\n")
        if edits:
            file, old, new = edits
            text = (tmp_path / file).read_text()
            assert old in text
            (tmp_path / file).write_text(text.replace(old, new, 1))
        return tfs.load(tmp_path / "config.tdl")

    return load


def block(status, text):
    return f":begin :instance :status {status}.\n{text}\n:end :instance."


def slips(example, file):
    """Each definition of a file with each of its types and features misspelt, and with a clash added."""
    text = (EXAMPLES / example / file).read_text()
    for found in re.finditer(r"^(\S+) *:=\s(?:.|\n)*?\]\.$", text, re.MULTILINE):
        whole, line = found[0], text.count("\n", 0, found.start()) + 1
        body = whole.index(":=")
        for name in re.finditer(r'"[^"]*"|%.*|#\w+|([A-Za-z][\w-]*)', whole[body:]):
            if name[1]:
                yield found[1], line, whole, f"{whole[: body + name.end()]}zz{whole[body + name.end() :]}"
        yield found[1], line, whole, f"{whole[:-1]} & null."
        yield found[1], line, whole, f"{whole[:-1]} & [ {'INFLECTED' if 'english' in file else 'FLAGS'} null ]."


def outcome(work):
    try:
        return work()
    except tfs.GrammarError as error:
        return error


def parses(grammar, sentence):
    return [tfs.semantics.codecs.encode(one.semantics.to_mrs(), "simplemrs") for one in grammar.parse(sentence)]


def check_every_slip(changed, example, file, tasks, step):
    sound = changed(example)
    expected, count = [task(sound) for task in tasks], 0
    assert all(expected)
    for name, line, old, new in list(slips(example, file))[::step]:
        grammar = changed(example, (file, old, new))
        for task, results in zip(tasks, expected, strict=True):
            found = outcome(lambda task=task, grammar=grammar: task(grammar))
            if isinstance(found, tfs.GrammarError):
                assert re.search(rf"{re.escape(name)} \(\S*{file}:{line}\)", str(found)), new
                count += 1
            else:
                assert found == results, new
    assert count


STEPS = [17, pytest.param(1, marks=pytest.mark.slow)]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("file", ["english.tdl", "trigger.mtr"])
def test_no_slip_changes_a_parse_or_a_sentence_in_silence(changed, file, step):
    meanings = [parses(changed("tdl"), sentence)[0] for sentence in SENTENCES]
    tasks = [lambda grammar, text=text: parses(grammar, text) for text in SENTENCES]
    tasks += [lambda grammar, mrs=mrs: sorted(grammar.generate(mrs)) for mrs in meanings]
    check_every_slip(changed, "tdl", file, tasks, step)


@pytest.mark.parametrize("step", STEPS)
def test_no_slip_changes_a_transfer_in_silence(changed, step):
    tasks = [lambda grammar, mrs=mrs: [str(one.target) for one in grammar.transfer(mrs)] for mrs in MRSS]
    check_every_slip(changed, "mtr", "rules.mtr", tasks, step)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('noun-lexeme & [ STEM < "fly"', 'nuon-lexeme & [ STEM < "fly"'),
        ('STEM < "fly"', 'STME < "fly"'),
        ('KEY.PRED "_fly', 'KEY.PRDE "_fly'),
        ('STEM < "fly" >', 'STEM < "fly" >, HEAD verb'),
        ('STEM < "fly" >', 'STEM < string >, KEY-ARG bool, ARGS < "fly" >'),
    ],
)
def test_a_faulty_entry_costs_only_the_inputs_that_need_it(changed, old, new):
    [fly], [cat] = (parses(changed("tdl"), f"the {noun} slept") for noun in ("fly", "cat"))
    grammar = changed("tdl", ("english.tdl", old, new))
    assert parses(grammar, "the cat slept") == [cat] and "the cat slept" in list(grammar.generate(cat))
    for results in (grammar.parse("the flies slept"), grammar.generate(fly)):
        with pytest.raises(tfs.GrammarError, match=r"the entry fly \(.*english.tdl:9\)"):
            next(results)


def test_a_faulty_affix_costs_only_the_words_that_have_it(changed):
    grammar = changed("tdl", ("english.tdl", "INDEX.NUM pl", "INDEX.NUMM pl"))
    assert parses(grammar, "the cat slept")
    with pytest.raises(tfs.GrammarError, match=r"(?s)the rule plural .*unknown feature NUMM"):
        parses(grammar, "the cats slept")


def test_a_faulty_transfer_rule_costs_only_the_inputs_with_its_predicates(changed, tmp_path):
    changed("mtr", ("rules.mtr", '"_bench_n_1_rel"', '"_bench_n_1_rel", ARG0.NUMM sg'))
    done = CliRunner().invoke(main, ["transfer", "-g", str(tmp_path / "config.tdl"), "--all", *MRSS])
    assert (done.exit_code, done.stdout.count("\n")) == (1, 1) and "_glasses_n_1" in done.stdout
    assert re.match(r"<argument 1>:1: error: .* bank_bench \(.*rules.mtr:3\).*\n.*rules.mtr:5:\d+: error", done.stderr)


MAPPING = {
    "config_tdl": "token-mapping := enabled.",
    "types_tdl": """token := *top* & [ +FORM string ].  tokens := *top* & [ +LIST list, +LAST token ].
        sign :+ [ TOKENS tokens ].  mapping := *top* & [ +INPUT list, +CONTEXT list, +OUTPUT list ].""",
}


@pytest.mark.parametrize(
    ("status", "text"),
    [
        ("token-mapping-rule", 'mapping & [ +INPUT < [ +FORM "fly" ] >, +OUTPUT < [ +FROM "cat" ] > ]'),
        ("token-mapping-rule", 'mapping & [ +INPUT < [ +FORM "fly" ] >, +OUTPUT < [ +FORM null ] > ]'),
        ("lexical-filtering-rule", 'mapping & [ +INPUT < [ CONT.RELS.LIST.FIRST.PRED "_fly_n_1_rel", HEAD nuon ] > ]'),
        ("generic-lex-entry", 'nuon & [ STEM < "_" >, TOKENS.+LIST < [ +FORM "fly" ] > ]'),
    ],
)
def test_faulty_rules_and_entries_for_tokens(changed, status, text):
    grammar = changed("tdl", english_tdl=block(status, f"bad := {text}."), **MAPPING)
    assert parses(grammar, "the cat slept")
    with pytest.raises(tfs.GrammarError, match=r" bad \(.*english.tdl:\d+\)"):
        parses(grammar, "the fly slept")


def test_a_faulty_post_generation_rule(changed):
    rule = 'bad := mapping & [ +INPUT < [ STEM < "fly" > ] >, +OUTPUT < [ STME < "Fly" > ] > ].'
    grammar = changed("tdl", english_tdl=block("post-generation-mapping-rule", rule), types_tdl=MAPPING["types_tdl"])
    assert "the cat slept" in list(grammar.generate(parses(grammar, "the cat slept")[0]))
    with pytest.raises(tfs.GrammarError, match="the rule bad"):
        next(grammar.generate(parses(grammar, "the fly slept")[0]))


def test_a_faulty_idiom_rule(changed):
    grammar = changed(
        "tdl",
        config_tdl='idiom-rules := "idioms.mtr".',
        types_tdl="idiom-rule := trigger-rule & [ INPUT mrs ].",
        english_tdl=block("lex-entry", 'nap := verb-lexeme & [ STEM < "nap" >, KEY.PRED "_nap_v_i_rel" ].'),
        idioms_mtr='catnap := idiom-rule & [ INPUT.RELS <! [ PRED "_nap_v_i_rel", ARG9 event ] !> ].',
    )
    assert parses(grammar, "the cat slept")
    with pytest.raises(tfs.GrammarError, match="the idiom rule catnap"):
        parses(grammar, "the cat napped")


def test_a_translation_does_not_pass_over_a_faulty_entry_of_the_generator(changed):
    generator = changed("tdl", ("english.tdl", 'STEM < "cat" >', 'STEM < "cat" >, HEAD verb'))
    parser, rules = (tfs.load(EXAMPLES / "delphin" / name) for name in ("dutch/config.tdl", "nl-en.tfs"))
    with pytest.raises(tfs.GrammarError, match="the entry cat"):
        next(tfs.Translator(parser, rules, generator).translations("De kat dutte."))


# ---- the values of properties


def cat_slept(event="TENSE: past", cat="NUM: sg"):
    return (
        f"[ TOP: h0 INDEX: e2 [ e {event} ] RELS: < [ the_q LBL: h4 ARG0: x3 [ x {cat} ] RSTR: h5 BODY: h6 ] "
        "[ _cat_n_1 LBL: h7 ARG0: x3 ] [ _sleep_v_1 LBL: h1 ARG0: e2 ARG1: x3 ] > HCONS: < h0 qeq h1 h5 qeq h7 > ]"
    )


@pytest.mark.parametrize("default", ["", "  sg << *"])
@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"event": "TENSE: future"}, "no value future of TENSE(?s:.*)it has past and fut"),
        ({"cat": "NUM: plural"}, "no value plural of NUM"),
        ({"cat": "NUM: past"}, "no value past of NUM"),
        ({"event": "TENS: fut"}, "no property TENS(?s:.*)did you mean TENSE"),
    ],
)
def test_a_value_that_the_vpm_lacks_is_an_error(changed, properties, message, default):
    with pytest.raises(tfs.ReadError, match=message):
        changed("tdl", semi_vpm=default).generate(cat_slept(**properties))


def test_the_most_general_value_and_a_property_that_the_grammar_does_not_express_leave_the_choice_open(changed):
    found = changed("tdl").generate(cat_slept("TENSE: past MOOD: indicative", "NUM: number"))
    assert sorted(found) == ["the cat slept", "the cats slept"]


def test_one_property_of_a_pair_counts_without_the_other(changed):
    vpm = "NUM : PERS NUM\n  sg <> 3 sg\n  pl <> 3 pl\n  ! << * *\nABSENT : GEND"
    grammar = changed("tdl", ("semi.vpm", "NUM : NUM\n  sg <> sg\n  pl <> pl", vpm))
    for properties in ("NUM: pl", "PERS: person NUM: pl", "PERS: 3 NUM: pl"):
        assert list(grammar.generate(cat_slept(cat=properties))) == ["the cats slept"]


def test_a_value_that_the_input_vpm_of_transfer_lacks_is_an_error(changed):
    with pytest.raises(tfs.Error, match="no value futur of TEMPUS; it has praesens and praeteritum"):
        next(changed("mtr").transfer("[ RELS: < [ _bank_n_1 LBL: h1 ARG0: e2 [ e TEMPUS: futur ] ] > ]"))


def test_a_value_without_a_name_is_written_as_one_token_and_read_again(changed):
    grammar = changed(
        "tdl",
        ("english.tdl", 'STEM < "fly" >', 'STEM < "fly" >, KEY.ARG0.NUM big'),
        types_tdl="big := number.  flock := big & pl.  swarm := big & pl.",
        semi_vpm="NUM : NUM\n  * <> *",
    )
    [mrs] = parses(grammar, "the flies slept")
    assert "NUM: big&pl ]" in mrs and list(grammar.generate(mrs)) == ["the flies slept"]


@pytest.mark.parametrize(("setting", "expected"), [("", ["focus"]), ("enable-icons := no.", [])])
def test_transfer_keeps_individual_constraints(changed, setting, expected):
    mrs = "[ INDEX: e3 RELS: < [ _brille_n_1 LBL: h1 ARG0: x2 ] > ICONS: < e3 focus x2 > ]"
    result = next(changed("mtr", config_tdl=setting).transfer(mrs)).target.to_mrs()
    assert result.icons == [(result.index, name, result.rels[0].iv) for name in expected]


def test_roles_and_properties_that_a_transfer_grammar_lacks_count_in_a_comparison(changed):
    read = changed("mtr").read
    mrs = "[ RELS: < [ a LBL: h1 ARG0: x2 [ x CASE: dat ] ARG7: x3 ] > ]"
    assert read(mrs) == read(mrs.replace("x3", "x9")) and hash(read(mrs)) == hash(read(mrs.replace("x3", "x9")))
    assert read(mrs.replace("x3", "x2")) != read(mrs) != read(mrs.replace("dat", "acc"))


# ---- settings


def test_a_transfer_rule_that_counts_on_ace_is_named_at_loading(changed, caplog):
    rule = "agree := monotonic_mtr & [ INPUT.RELS < [ ARG0.NUM #n ] >, OUTPUT.RELS < [ ARG1.NUM #n ] > ]."
    changed("mtr", rules_mtr=rule)
    assert "the rule agree carries a property to OUTPUT by a coreference, which has no effect" in caplog.text


@pytest.mark.parametrize(
    ("additions", "message"),
    [
        ({"config_tdl": 'irregular-form := "x".'}, "the setting irregular-form is unknown.*irregular-forms"),
        ({"config_tdl": "english-pos-tagger := enabled."}, "english-pos-tagger has no effect without token-mapping"),
        ({"config_tdl": "mrs-icons-list := IKONS LIST."}, "names the feature IKONS.*did you mean ICONS"),
        ({"config_tdl": "invent-ltop := yse."}, "invent-ltop is neither yes nor no"),
        ({"config_tdl": "enable-icons := no."}, "enable-icons is set again"),
        ({"config_tdl": "spanning-only-rules := subject-haed."}, "subject-haed.*did you mean subject-head"),
        ({"config_tdl": 'maxent-model := "absent.mem".'}, "maxent-model.*ranks no readings"),
        ({"config_tdl": 'semantic-interface-2016 := "absent.smi".'}, "the SEM-I is not used"),
        ({"irregs_tab": "geese plurel goose"}, "irregs.tab:4:1: .*the irregular forms of plurel are not used"),
        ({"english_tdl": block("lex-rlue", "r := inflection.")}, "the status lex-rlue"),
    ],
)
def test_a_setting_that_is_not_followed_is_named_at_loading(changed, tmp_path, caplog, additions, message):
    with caplog.at_level(logging.WARNING, "tfs.settings"):
        changed("tdl", **additions)
    assert len(caplog.messages) == 1 and re.search(message, caplog.text)
    for command in (["parse", "the cat slept"], ["check"]):
        done = CliRunner().invoke(main, [*command, "-g", str(tmp_path / "config.tdl")])
        assert done.exit_code == 0 and len(re.findall(f"(?s){message}", done.stderr)) == 1


def test_settings_that_are_followed_are_not_named(changed, caplog):
    more = "mrs-rels-list := RELS.  hook-path := HOOK.  invent-ltop := yes."
    grammar = changed(
        "tdl", ("config.tdl", '"irregs.tab"', '"irregs.tab" "more.tab"'), config_tdl=more, more_tab="catz plural cat"
    )
    assert parses(grammar, "the catz slept") and not caplog.messages
