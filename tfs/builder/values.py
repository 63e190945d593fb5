"""The values for what dicts, lists and strings cannot say in a term, such as a negation or a call."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import frozen


@frozen
class String:
    """A string, in a place where a plain `str` would name a type: in a constraint, or as a daughter of a phrase.

    >>> from tfs.builder import GrammarBuilder, String
    >>> b = GrammarBuilder()
    >>> b.constraint("irrealis", {"MOOD": String("unreal")})
    >>> b.compile().constraint("irrealis")["MOOD"].value
    'unreal'
    """

    text: str


@frozen
class Name:
    """A type, in a place where a plain `str` would be a string. `language` chooses among types of the same name.

    >>> from tfs.builder import GrammarBuilder, Name
    >>> b = GrammarBuilder()
    >>> b.constraint("pair", {"ITEMS": [Name("okay", language="de"), "okay"]})
    >>> b.language("de").type("okay")
    >>> print(b.compile().constraint("pair")["ITEMS"])
    < okay, "okay" >
    """

    text: str
    language: str | None = None


@frozen
class Not:
    """The complement of a type, or any node that a term does not describe.

    >>> from tfs.builder import GrammarBuilder, Not
    >>> b = GrammarBuilder()
    >>> b.partition("per", ["first", "second", "third"])
    >>> b.define("local", Not("third"))
    >>> b.compile().type("second & local") == "second"
    True
    """

    term: Any


@frozen
class Default:
    """What holds of a node unless something else is known.

    >>> from tfs.builder import AllOf, Default, GrammarBuilder
    >>> b = GrammarBuilder()
    >>> b.partition("num", ["sg", "pl"])
    >>> b.constraint("noun", {"NUM": AllOf("num", Default("sg"))})
    >>> print(b.compile().term("noun").with_defaults())
    noun[NUM sg]
    """

    term: Any


@frozen(init=False)
class AllOf:
    """The intersection of types, or a node that all the terms describe.

    >>> from tfs.builder import AllOf, GrammarBuilder
    >>> b = GrammarBuilder()
    >>> b.type("past", "subjunctive", under="finite")
    >>> b.define("irrealis", AllOf("past", "subjunctive"))
    >>> print(b.compile().term("past & subjunctive"))
    irrealis
    """

    terms: tuple[Any, ...]

    def __init__(self, *terms: Any) -> None:
        object.__setattr__(self, "terms", terms)


@frozen(init=False)
class AnyOf:
    """The union of types, or alternative terms. Among a rule's conditions, an alternative may be a list of conditions.

    >>> from tfs.builder import AnyOf, GrammarBuilder
    >>> b = GrammarBuilder()
    >>> b.partition("case", ["nom", "dat", "acc"])
    >>> b.define("oblique", AnyOf("dat", "acc"))
    >>> print(b.compile().type("case & ~nom"))
    oblique
    """

    terms: tuple[Any, ...]

    def __init__(self, *terms: Any) -> None:
        object.__setattr__(self, "terms", terms)


@frozen(init=False)
class Call:
    """The result of calling a relation: a built-in one, one of a used file, or a Python function.

    >>> from tfs.builder import Call, GrammarBuilder
    >>> b, stem = GrammarBuilder(), {"_type": "string"}
    >>> b.constraint("noun", {"STEM": stem, "PLURAL": Call("concat", stem, "s")})
    >>> b.compile().term('[STEM "dog"]')["PLURAL"].value
    'dogs'
    """

    name: str
    arguments: tuple[Any, ...]

    def __init__(self, name: str, *arguments: Any) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "arguments", arguments)


@frozen
class Changed:
    """A node with new values for some features, as `with` gives it in the notation.

    >>> from tfs.builder import Changed, GrammarBuilder
    >>> b, index = GrammarBuilder(), {"NUM": "pl"}
    >>> b.partition("num", ["sg", "pl"])
    >>> b.constraint("index", {"NUM": "num"})
    >>> b.constraint("relation", {"INST": "index"})
    >>> b.members("relation", ["holidays", "vacation"])
    >>> b.rule({"_type": "holidays", "INST": index}, {"_type": "vacation", "INST": Changed(index, {"NUM": "sg"})})
    >>> print(next(b.compile().transfer("< holidays[INST.NUM pl] >")))
    < vacation[INST [NUM sg]] >
    """

    node: Any
    changes: Mapping[Any, Any]
