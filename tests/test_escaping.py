"""Whatever a name or a string holds, it stays text in every output.

One text is put wherever a grammar can have one: as a type, a feature, a string, a word, an entry and a rule. Each
output is then read back, and must be the output for a harmless text with the one text in place of the other.
"""

import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from hypothesis import example, given, settings
from hypothesis import strategies as st

import tfs
from tfs import draw
from tfs.cli import main
from tfs.report import Report, fragment
from tfs.text.names import capitals, quote, spell

PIECES = [*"\"'`\\<>&%{}[]()|#$_^~;", "\\n", "\\l", "&amp;", "&#60;", "<b>", "</svg>", "<!--", "]]>", "{{7}}", "%s"]
TEXTS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join)
HARMLESS = "zq+"  # needs backticks, as the others do


class Case:
    """A grammar that is full of a text, and what can be made with it."""

    def __init__(self, text):
        self.text = text = f"zq{text}" if text != HARMLESS else text
        name, string = spell(text), quote(text)
        self.source = f"""
            relation :: [HD handle, INST top, {name} top].  handle < top.  sign :: [RELS list].
            language de.  {name} : relation.  word "w" {name} = sign[RELS < {name}[{name} {string}] >].
            language en.  other : relation.  word "v" = sign[RELS < other >].
            language de.  start sign: sign.  language en.  start sign: sign.
            transfer de <=> en.  rule {name}: {name}[{name} #x & {string}] <=> other[{name} #x].
        """
        self.grammar = tfs.loads(self.source)
        self.term = f"{name}[{name} {string}]"
        self.structure = self.grammar.term(self.term)
        self.meaning = self.grammar.read(f"< {self.term} >")
        (self.result,) = self.grammar.transfer(self.meaning)
        (self.parse,) = self.grammar.parse("w", language="de")
        self.clash = self.structure, self.grammar.term(f"[{name} 1]")

    def neutral(self, shown):
        """A text of an output, with a mark in place of each form of this case's text."""
        forms = {"string": quote(self.text), "name": spell(self.text), "feature": spell(capitals(self.text))}
        shown = re.sub(r":1:\d+:", ":1:", shown.replace("\xa0", " "))  # columns depend on its length
        for mark, form in {**forms, "bare": self.text}.items():
            shown = shown.replace(form, "@string" if mark == "string" else "@name")
        return shown.strip()

    def svg(self):
        """Graphviz reads the DOT of the graphs, so this checks that too."""
        graphs = [self.structure, self.meaning, self.grammar.hierarchy, self.grammar.rules(), self.parse.tree]
        pictures = [draw.svg(one) for one in (*graphs, self.result, self.clash)]
        pictures += [draw.svg(self.meaning, style=style) for style in ("matrix", "scope")]
        nodes = (node for picture in pictures for node in ElementTree.fromstring(picture).iter())
        return sorted((node.tag, self.neutral(node.text or "")) for node in nodes)

    def html(self):
        report = Report(self.text, self.text)
        report.add(self.text, [self.result], place=self.text)
        report.add(self.text, tfs.Translator.of(self.grammar).translations("w"))
        report.add(self.text, error=self.text)
        events, parser = [], HTMLParser()
        parser.handle_starttag = lambda tag, attributes: events.append(f"<{tag} {[name for name, _ in attributes]}>")
        parser.handle_endtag = lambda tag: events.append(f"</{tag}>")
        parser.handle_data = lambda data: events.append(" ".join(self.neutral(data).split()))
        parser.feed(report.html() + fragment(self.structure))
        return sorted(events)

    def latex(self):
        formulas = [draw.latex(one) for one in (self.structure, self.result, self.clash, self.grammar.rules())]
        return [self.neutral(read_latex(one)) for one in (*formulas, draw.latex(self.meaning, style="scope"))]


_COMMANDS = {"backslash": "\\", "asciitilde": "~", "asciicircum": "^", "less": "<", "greater": ">", "bar": "|"}
_LATEX = re.compile(
    r"\\text(?P<command>backslash|asciitilde|asciicircum|less|greater|bar)\{\}|\\(?P<escaped>[#$%&_{}])"
    r"""|\{(?P<grouped>[`'\[\]])\}|(?P<quote>\\texttt\{\\char34\})|(?P<pair>-\{\}(?=-))|[\\#$%&_{}~^<>|"`'\[\]]"""
)


def read_latex(formula):
    """What is text becomes its character, and each character that TeX would interpret becomes its code."""

    def read(found):
        text = _COMMANDS.get(found["command"]) or found["escaped"] or found["grouped"]
        return text or ('"' if found["quote"] else "-" if found["pair"] else f"«{ord(found[0])}»")

    return _LATEX.sub(read, formula)


@pytest.fixture(scope="module")
def harmless():
    case = Case(HARMLESS)
    expected = {"svg": case.svg(), "html": case.html(), "latex": case.latex()}
    assert all("@name" in str(one) and "@string" in str(one) for one in expected.values())
    return expected


def check(text, harmless, folder):
    case = Case(text)
    grammar = case.grammar
    assert case.latex() == harmless["latex"]
    assert case.svg() == harmless["svg"]
    assert case.html() == harmless["html"]

    assert case.structure[[case.text]].value == case.text
    assert grammar.term(str(case.structure)) == case.structure
    assert grammar.type(str(case.structure.type)) == case.structure.type
    assert grammar.read(str(case.result.target)) == case.result.target
    label = case.text if set(case.text).isdisjoint('()"`') else spell(case.text)
    assert str(case.parse) == f'({label} "w")'

    (folder / "g.tfs").write_text(case.source, encoding="utf-8")
    run = CliRunner().invoke(main, ["transfer", "-g", str(folder / "g.tfs"), "--json", str(case.meaning)])
    record = json.loads(run.stdout)
    assert grammar.read(record["input"]) == case.meaning
    assert [grammar.read(one) for one in record["results"]] == [case.result.target]


def test_a_text_with_all_that_is_special(harmless, tmp_path):
    check("\"'`\\<&%{}", harmless, tmp_path)


def test_control_characters_reach_no_picture_and_break_no_line(tmp_path):
    case = Case("\0\x1b\x0c\x85\u2028\uffff\r\n")
    assert case.svg()  # each picture is well-formed XML
    assert all(formula.replace("\n", "").isprintable() for formula in case.latex())
    assert case.grammar.read(str(case.result.target)) == case.result.target
    (tmp_path / "g.tfs").write_text(case.source, encoding="utf-8")
    command = ["transfer", "-g", str(tmp_path / "g.tfs"), "--trace"]
    [line] = CliRunner().invoke(main, [*command, "--json", str(case.meaning)]).stdout.splitlines()
    assert case.grammar.read(json.loads(line)["results"][0]) == case.result.target
    there = CliRunner().invoke(main, [*command, str(case.meaning)]).stdout
    assert CliRunner().invoke(main, [*command, "--reverse"], there).stdout.startswith(f"{case.meaning}.")


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 3)
@given(text=TEXTS)
@example(text="\\")
@example(text="</svg>&amp;")
def test_any_text(harmless, tmp_path_factory, text):
    check(text, harmless, tmp_path_factory.mktemp("case"))
