"""Files as people save them give the result of the clean file."""

import codecs
import io
import os
import re
import shutil
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

import tfs
from tfs.semantics.codecs import encode
from tfs.text import decoding
from tfs.text.quotes import plain_tdl, plain_tfs

ROOT = Path(__file__).parents[2]
WORDS = """\
s | np | vp.
word "Jürgen" = np.  word "isn't" = vp.  % “as it’s said”
phrase clause: s -> np, vp.
start sentence: s.
"""
MRS = '[ TOP: h0 RELS: < [ "_inu_n" LBL: h1 ARG0: x2 CARG: "Jürgen\'s ] dog" ] > HCONS: < h0 qeq h1 > ]\n'


def curled(text, marks="“”"):
    return re.sub(r'"([^"\n]*)"', lambda found: marks[0] + found[1].replace("'", "’") + marks[1], text)


def spaced(text, space):
    return re.sub(r'"[^"\n]*"| ', lambda found: space if found[0] == " " else found[0], text)


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be-bom": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "guess-cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "no-break": lambda text: spaced(text, "\u00a0").encode(),
    "tabs": lambda text: spaced(text, "\t").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "english-quotes": lambda text: curled(text).replace("'", "’").encode(),
    "german-quotes": lambda text: curled(text, "„“").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_grammar_and_its_sentences(run, way):
    def parse(save):
        Path("für uns.tfs").write_bytes(save(WORDS))
        return run("parse", grammar="für uns.tfs", stdin=save("Jürgen isn't\n\"Jürgen\" isn't\n"))

    clean, done = parse(str.encode), parse(SAVED[way])
    assert (done.exit_code, done.stdout.replace("’", "'").split()) == (0, clean.stdout.split())
    guessed = [line.split(":")[0] for line in done.stderr.splitlines() if "guessed the encoding" in line]
    assert guessed == (["für uns.tfs", "<stdin>"] if way.startswith("guess") else [])


@pytest.mark.parametrize("way", [way for way in SAVED if way != "decomposed"])
def test_mrs_in_each_format(run, way):
    mrs = tfs.load("mrs.tfs").read(MRS).to_mrs()
    text = MRS + "".join(encode(mrs, format) + "\n" for format in ("mrsjson", "mrx")).replace("'s ] dog<", "<")
    clean, done = (run("transfer", grammar="mrs.tfs", stdin=save(text)) for save in (str.encode, SAVED[way]))
    assert clean.stdout.count("dog_n_1") + clean.stdout.count('lemma="dog"') == 3
    assert (done.exit_code, done.stdout) == (0, clean.stdout)


@pytest.mark.parametrize("way", ["utf-16", "guess-cp1252", "no-break", "german-quotes"])
def test_a_tdl_grammar_and_its_side_files(tmp_path, way):
    def result(folder):
        grammar = tfs.load(folder / "config.tdl")
        meaning = next(grammar.parse("the\u00a0mice slept")).semantics
        return str(meaning), sorted(map(str, grammar.generate(meaning)))

    folder = Path(shutil.copytree(ROOT / "examples/tdl", tmp_path / "für uns"))
    for path in folder.iterdir():
        if path.suffix != ".rpp" or "-break" not in way:
            path.write_bytes(SAVED[way](path.read_text(encoding="utf-8") + "; für uns\n"))
    assert result(folder) == result(ROOT / "examples/tdl")


@pytest.mark.parametrize(("written", "typed"), [("o'cat", "o’cat"), ("o’cat", "o’cat")])
def test_an_apostrophe_for_a_tdl_grammar(tmp_path, written, typed):
    lexicon = Path(shutil.copytree(ROOT / "examples/tdl", tmp_path / "g"), "english.tdl")
    text = lexicon.read_text(encoding="utf-8").replace('"kitty"', f'"{written}"')
    lexicon.write_text("; it’s a comment\n" + text, encoding="utf-8")
    assert "_cat_n_1" in str(next(tfs.load(tmp_path / "g/config.tdl").parse(f"the {typed} slept")).semantics)


def test_a_suite_and_its_saved_run(run):
    Path("suite.txt").write_bytes("< büro >.\r\n".encode("cp1252"))
    assert "suite.txt:1: warning" in run("test", "--examples", "0", "--suite", "suite.txt", "--save", "run.json").stderr
    Path("run.json").write_bytes(Path("run.json").read_text(encoding="utf-8").encode("utf-16"))
    done = run("test", "--examples", "0", "--suite", "suite.txt", "--against", "run.json")
    assert "1 of 1 input with a result" in done.stdout


def test_each_line_of_a_stream_has_its_own_encoding(run):
    line = "< büro >.\n"
    damaged = "< büro".encode() + b"\x81 >.\n"
    done = run("transfer", stdin=line.encode("cp1252") + b"< \x81 >.\n" + damaged + line.encode("utf-8-sig"))
    assert done.stdout.count("< office >.") == 2
    assert re.findall(r"<stdin>:(\S+): (\w+)", done.stderr) == [("1", "warning"), ("2:3", "error"), ("3:7", "error")]


def test_damaged_utf16_spoils_one_line(run):
    done = run("transfer", stdin="< \ud800 >.\n< büro >.\n".encode("utf-16", "surrogatepass") + b"<")
    assert done.stdout.count("< office >.") == 1
    assert re.findall(r"<stdin>:(\S+): error", done.stderr) == ["1:3", "3:1"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8"])
@pytest.mark.parametrize("text", ["犬が吠える。\n猫が寝る。\n", "a", "\n", ""])
def test_a_stream_in_another_script_or_a_short_one(encoding, text):
    assert "".join(decoding.lines(io.BufferedReader(io.BytesIO(text.encode(encoding))), "in", None)) == text


RUSSIAN = 's < top.  word "сова" = s.  start sentence: s.\n'


@pytest.mark.parametrize("encoding", ["koi8-r", "cp1251", "shift_jis", "iso-2022-jp", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("saved", ["the grammar", "the input", "both"])
def test_a_named_encoding_is_that_of_whatever_is_not_utf8(run, encoding, saved):
    Path("owl.tfs").write_bytes(RUSSIAN.encode("utf-8" if saved == "the input" else encoding))
    sentence = "сова\n".encode("utf-8" if saved == "the grammar" else encoding)
    done = run("parse", "--format", "tree", "--encoding", encoding, grammar="owl.tfs", stdin=sentence)
    assert (done.exit_code, done.stdout, done.stderr) == (0, '(сова "сова")\n', "")
    assert next(tfs.load("owl.tfs", encoding=encoding).parse("сова")).text == "сова"


@pytest.mark.slow
def test_a_named_encoding_reaches_the_inputs_of_workers(run):
    done = run("transfer", "--encoding", "cp850", "--jobs", "1", stdin="< büro >.".encode("cp850"))
    assert (done.stdout, done.stderr) == ("< office >.\n", "")


@pytest.mark.parametrize("name", ["klingon", "hex", "idna"])
def test_an_unknown_encoding_is_a_wrong_call(run, name):
    done = run("transfer", "< büro >", "--encoding", name)
    assert done.exit_code == 2 and f"there is no encoding {name}" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf16_without_a_mark_is_refused_with_the_option_to_give(run, encoding):
    Path("owl.tfs").write_bytes(RUSSIAN.encode(encoding))
    for done in (run("check", grammar="owl.tfs"), run("transfer", stdin="< büro >.".encode(encoding))):
        assert (done.exit_code, done.stdout) == (2, "") and "--encoding utf-16-le" in done.stderr


@pytest.mark.parametrize(
    ("head", "encoding"),
    [
        ("; -*- coding: koi8-r -*-", "koi8-r"),
        (";;; -*- Mode: tdl; Coding: EUC-JP-unix; indent-tabs-mode: nil; -*-", "euc-jp"),
        ("; A lexicon\r\n; vim: coding=cp1251", "cp1251"),
        ("; coding: koi8-r", "utf-8"),
        ("; coding: koi8-r", "utf-8-sig"),
        ("; coding: klingon", "utf-8"),
    ],
)
def test_the_coding_comment_of_tdl(head, encoding, caplog):
    text = f'{head}\nowl := noun & [ ORTH < "сова" > ].\n'
    assert decoding.decode(text.encode(encoding), "g.tdl") == decoding.tidy(text) and not caplog.text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"; coding: klingon\n\xe4", "1:11: error: there is no encoding klingon"),
        (b"; coding: euc-jp\n\xff", "2:1: error"),
    ],
)
def test_a_coding_comment_that_does_not_fit(data, message):
    with pytest.raises(tfs.ReadError, match=f"g.tdl:{message}"):
        decoding.decode(data, "g.tdl")


def test_windows_1252_that_is_partly_valid_utf8():
    assert decoding.decode("„Gruß“".encode("cp1252"), "in") == "„Gruß“"


def test_an_argument_in_windows_1252(run):
    done = run("transfer", "< b\udcfcro >")
    assert (done.stdout, done.stderr.partition(": warning")[0]) == ("< office >.\n", "<argument 1>")


def test_the_library_logs_a_guess(tmp_path, capsys, caplog):
    (tmp_path / "g.tfs").write_bytes("t = büro | amt.".encode("cp1252"))
    assert tfs.load(tmp_path / "g.tfs").type("t & ~amt") == "büro"
    assert "Windows-1252" in caplog.text and capsys.readouterr() == ("", "")


def test_a_used_file_with_a_decomposed_name(tmp_path):
    name = unicodedata.normalize("NFD", "für uns")
    (tmp_path / f"{name}.tfs").write_text("t = a | b.")
    (tmp_path / "g.tfs").write_text(f"use “{name}”.", encoding="utf-8")
    assert tfs.load(tmp_path / "g.tfs").type("t & ~a") == "b"


def test_what_has_a_meaning_keeps_its_typography():
    rules = 'word "“it’s”" `„a“` = b.  % “c”'
    assert plain_tfs(rules) == rules
    tdl = '%(letter-set (!q “”))\n“a” := %suffix (“ ”) it’s & [ A "“b”", B ^ “c” $, C “a” ] """ "“d” """. ; “e”'
    assert plain_tdl(tdl) == tdl
    assert plain_tdl("a := b “““Why.””” & [ A < “it’s”, ‘c > ].") == 'a := b """Why.""" & [ A < "it\'s", \'c > ].'


@pytest.mark.slow
def test_output_in_the_c_locale_and_through_a_closed_pipe(run):
    Path("rules.tfs").rename("für uns.tfs")
    command = [sys.executable, "-m", "tfs", "transfer", "-g", "für uns.tfs"]
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(ROOT)}
    options = {"env": os.environ | locale, "stderr": subprocess.PIPE, "check": False}
    done = subprocess.run([*command, "--reverse", "< office >"], stdout=subprocess.PIPE, **options)
    assert (done.stdout.decode(), done.stderr) == ("< büro >.\n", b"")
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        done = subprocess.run([*command, "< büro >"], stdout=closed, **options)
    assert (done.returncode, done.stderr) == (141, b"")
