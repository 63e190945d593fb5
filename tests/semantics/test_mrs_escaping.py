"""Every MRS format either refuses a text or gives it back, in each place where an MRS has a text.

Each format is read by its own reader: ours or PyDelphin's, or a small one here for Prolog and LaTeX.
"""

import importlib
import re

import pytest
from delphin.lnk import Lnk
from delphin.mrs import EP, MRS, HCons, ICons
from hypothesis import example, given
from hypothesis import strategies as st

import tfs
from tfs.errors import Source
from tfs.semantics import codecs

PLAIN = {
    "predicate": "_owl_n_1",
    "constant": "Hedwig",
    "surface": "owl",
    "role": "ARG1",
    "property": "NUM",
    "value": "sg",
    "constraint": "focus",
    "identifier": "first",
    "sort": "x",
}
PIECES = [*"\"'`\\<>&%{}[]()|#$_^~;:,./=@!+-* aä日“”«\t\n\r\0\x85\xa0\u2028\ud800", "--", "<0:1>", "-of", "&amp;"]
TEXTS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join)


def mrs_with(**texts):
    given = PLAIN | texts
    owl = f"{given['sort']}3"
    relations = [
        EP("_hoot_v_1", "h1", {"ARG0": "e2", given["role"]: owl}, Lnk.charspan(0, 4)),
        EP(given["predicate"], "h4", {"ARG0": owl, "CARG": given["constant"]}, surface=given["surface"]),
    ]
    return MRS(
        "h0",
        "e2",
        relations,
        [HCons("h0", "qeq", "h1")],
        [ICons("e2", given["constraint"], owl)],
        {owl: {given["property"]: given["value"]}},
        surface=given["surface"],
        identifier=given["identifier"],
    )


def unescaped(text):
    """PyDelphin's readers of DMRS and EDS find the end of a string by its escapes, but leave these in."""
    return re.sub(r"\\(.)", r"\1", text)


def unquoted(text):
    return unescaped(text[1:-1]) if text.startswith('"') else text


def read_prolog(text):
    atom = r"'(?:[^'\\\n]|\\x[0-9a-f]+\\|\\['\\])*'|[a-z]\w*"
    assert re.fullmatch(rf"(?:{atom}|[][(),\s])*+", text)
    atoms = [one[1:-1] if one[0] == "'" else one for one in re.findall(atom, text)]
    atoms = [re.sub(r"\\x(\w+)\\|\\(.)", lambda found: found[2] or chr(int(found[1], 16)), one) for one in atoms]
    assert len(atoms) == 29
    [role] = {atoms[7], atoms[10]} - {"ARG0"}
    return {"role": role, "predicate": atoms[13], "constant": atoms[20], "constraint": atoms[26]}


def read_latex(text):
    commands = {"backslash": "\\", "asciitilde": "~", "asciicircum": "^", "less": "<", "greater": ">", "bar": "|"}
    escapes = {rf"\text{name}{{}}": char for name, char in commands.items()} | {f"\\{char}": char for char in "#$%_{}"}
    escapes |= {r"\symbol{38}": "&", r"\texttt{\symbol{34}}": '"'}
    escape = "|".join(map(re.escape, escapes))
    words = rf"((?:{escape}|[^\\#$%&_{{}}~^])*)"
    predicate, constant = re.search(rf"\\spred{{{words}\\smaller \({words}\)}} \\\\", text).groups()
    [role] = re.findall(rf"\\srl{{{words}/NEQ}}", text)
    found = {"predicate": predicate, "constant": constant, "role": role}
    return {place: re.sub(escape, lambda one: escapes[one[0]], text) for place, text in found.items()}


def read(text, format):
    """The texts that the output has, by their places."""
    text = text.encode().decode()
    if format in ("mrsprolog", "dmrstikz"):
        return read_prolog(text) if format == "mrsprolog" else read_latex(text)
    if format in codecs.MRS_FORMATS:
        mrs = codecs.decode(Source("out", text), format)
        (hoot, owl), [icons] = mrs.rels, mrs.icons
        [(name, value)], [role] = mrs.variables[owl.iv].items(), set(hoot.args) - {"ARG0"}
        if '"' not in text.partition("ARG0: e2")[2].partition("LBL")[0]:  # PyDelphin reads no quoted value
            assert importlib.import_module(f"delphin.codecs.{format}").decode(text) == mrs
        found = {"surface": owl.surface, "constraint": icons.relation, "sort": owl.iv[:-1], "constant": owl.carg}
        return found | {"predicate": owl.predicate, "role": role, "property": name, "value": value}
    graph = importlib.import_module(f"delphin.codecs.{format}").decode(text)
    hoot, owl = sorted(graph.nodes, key=lambda node: node.predicate != "_hoot_v_1")
    [(name, value)], [role] = (
        owl.properties.items(),
        [link.role for link in graph.links] if "dmr" in format else hoot.edges,
    )
    found = {"predicate": owl.predicate, "constant": owl.carg, "role": role, "property": name.upper(), "value": value}
    if format.endswith("penman"):
        found |= {"predicate": unquoted(owl.predicate), "value": unquoted(value)}
    return found if format.endswith(("json", "x")) else found | {"constant": unescaped(owl.carg)}


def check(format, place, text, indent=False):
    """Returns whether the format holds the text."""
    try:
        output = codecs.encode(mrs_with(**{place: text}), format, indent)
    except tfs.Error as error:
        assert f"the format {format} cannot hold the" in str(error)
        return False
    found = read(output, format)
    assert found == {key: (PLAIN | {place: text})[key] for key in found}
    return True


@pytest.mark.parametrize("format", codecs.FORMATS)
@given(text=TEXTS, start=st.sampled_from(["", "z", "_z"]), indent=st.booleans())
@example(text='O\'Neil "A&B" 5%\\'.lower(), start="z", indent=False)
def test_a_text_in_any_place_is_read_back_or_refused(format, text, start, indent):
    for place in PLAIN:
        # PyDelphin defines that quotes around a predicate are no part of it, and that a sort is made of letters.
        own = f"{start}{text}z" if place == "predicate" and text[0] not in "'\"" else f"{start}{text}"
        own = own.upper() if place in ("role", "property") else "z" + text[0].strip() if place == "sort" else own
        if place != "predicate" or own[0] not in "'\"":
            check(format, place, own, indent)


@pytest.mark.parametrize("format", codecs.FORMATS)
def test_every_format_holds_ordinary_texts_and_any_constant_on_one_line(format):
    assert all(check(format, place, text) for place, text in PLAIN.items())
    assert check(format, "constant", 'O\'Neil "A&B" 5% \\ <ä>') and check(format, "value", "sg&third")
    assert check(format, "sort", "u") and check(format, "predicate", "_sea+cow_n_1")


def test_a_property_value_with_a_space_is_quoted():
    assert 'NUM: "Barn owl"' in codecs.encode(mrs_with(value="Barn owl"), "simplemrs")
    assert check("simplemrs", "value", "Barn owl")


@pytest.mark.parametrize("format", ["dmrspenman", "edspenman"])
def test_penman_refuses_a_graph_of_which_it_would_drop_a_part(format):
    mrs = MRS("h1", None, [EP("_a_n", "h1", {"ARG0": "x2"}), EP("_b_n", "h3", {"ARG0": "x4"})])
    with pytest.raises(tfs.Error, match="only a connected graph"):
        codecs.encode(mrs, format)
