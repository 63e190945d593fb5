"""A user's program, for `mypy --strict`. It is checked, and never run.

`assert_type` fails if a type is `Any`. Each line with `type: ignore` is a mistake that mypy must find, because in
strict mode it reports an `ignore` that hides no error.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import assert_type

import attrs

import tfs
from tfs.builder import AnyOf, Classes, GrammarBuilder


def data() -> None:
    noun = tfs.FeatureStructure({"AGR": {"NUM": tfs.Variable("n")}}, CAT="np")
    assert_type(noun & noun, tfs.FeatureStructure)
    assert_type(tfs.unify(noun, noun, at="AGR"), tfs.FeatureStructure | None)
    assert_type(tfs.default_unify(noun, noun), tfs.FeatureStructure)
    assert_type(noun.replace("AGR.NUM", "pl").without("CAT"), tfs.FeatureStructure)
    assert_type(noun.items(), list[tuple[str, tfs.FeatureStructure]])
    assert_type(noun["AGR", "NUM"].value, str | int | float | None)
    assert_type(noun.node_id, tfs.NodeId)
    assert_type(tfs.FeatureStructure.from_json(noun.to_json()), tfs.FeatureStructure)
    assert_type(tfs.from_nltk(noun.to_nltk()), tfs.FeatureStructure)
    match noun:
        case tfs.FeatureStructure(type_, whole):
            assert_type(type_, tfs.Type)
            assert_type(whole, tfs.FeatureStructure)
    tfs.unify(noun, {"CAT": "np"})  # type: ignore[arg-type]
    tfs.unify(noun, noun).to_json()  # type: ignore[union-attr]
    noun.node_count = 3  # type: ignore[misc]
    tfs.unifi(noun, noun)  # type: ignore[attr-defined]


def grammar(g: tfs.Grammar) -> None:
    try:
        assert_type(g.term({"NUM": "sg"}), tfs.FeatureStructure)
    except tfs.DataError as error:
        assert_type(error.path, tuple[str | int, ...])
    assert_type(g.from_json("{}").type.subtypes, tuple[tfs.Type, ...])
    assert_type(g.types()[0].value_types, dict[str, tfs.Type])
    assert_type(next(g.parse("goats climb")).tree.daughters, tuple[tfs.Tree, ...])
    assert_type(next(g.generate("< climb >")), tfs.Sentence)
    assert_type(tfs.translate("Danke.", to="en"), tfs.Translation)
    g.parse(3)  # type: ignore[arg-type]


@attrs.frozen
class Noun:
    lemma: str


@tfs.relation(known=["stem"])
def plural(stem: str) -> str:
    return stem + "s"


def grammar_in_code() -> None:
    builder = GrammarBuilder(relations=[plural])
    builder.partition("case", ["nom", "dat", "acc"])
    builder.define("oblique", AnyOf("dat", "acc"))
    builder.transfer("de", "en").rule("ziege", "goat")
    assert_type(builder.compile(), tfs.Grammar)
    classes = Classes(Noun)
    assert_type(classes.from_structure(classes.to_structure(Noun("goat")), Noun), Noun)
    assert_type(plural("goat"), str)
    builder.word("goat", "noun", weight="high")  # type: ignore[arg-type]


def treebank(path: Path) -> None:
    g = tfs.load("hierarchy/ud")
    assert_type(g.read_all(path), Iterator[tfs.Representation])
    for match in g.search("nsubj[GOV #verb]", path):
        assert_type(match["#verb"], tfs.FeatureStructure)
        assert_type(match.sentence_id, str | None)
        assert_type(next(iter(match.source)), tfs.FeatureStructure)
        result = next(g.transfer(match.source))
        assert_type(result.target.write("conllu"), str)
        assert_type(tfs.draw.svg(result), str)
    g.search(3, path)  # type: ignore[arg-type]
    g.transfer(3)  # type: ignore[arg-type]
    g.read(3)  # type: ignore[arg-type]
    g.generate(3)  # type: ignore[arg-type]
    g.transfer(next(g.transfer("< goat >")))  # type: ignore[arg-type]
    tfs.load(3)  # type: ignore[arg-type]
