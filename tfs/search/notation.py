"""Parses a pattern. Beyond the notation of rules, a pattern may name a relation as the corpus itself does.

| The pattern         | is read as                   | because                                                      |
|---------------------|------------------------------|--------------------------------------------------------------|
| `obl:cmp`           | `obl[SUBTYPE "cmp"]`         | `hierarchy/ud` keeps an undeclared subtype there             |
| `_dog_n_1[ARG0 #x]` | `[PRED "_dog_n_1", ARG0 #x]` | TDL keeps any predicate there, and `hierarchy/mrs` a new one |
| `< dog, bark >`     | `dog, bark`                  | a piece of an input can then serve as a pattern              |
"""

from __future__ import annotations

import logging
import re
from dataclasses import replace

from attrs import evolve

from tfs.errors import Diagnostic, ReadError, Source
from tfs.language import syntax
from tfs.structure.signature import Signature
from tfs.text.names import quote
from tfs.text.sizes import check_nesting

_DEEPEST = 20
"""Predicates are looked for below this many operators and parentheses."""
_OTHER_NOTATIONS = {
    "-[": "an edge X -[label]-> Y is written label[GOV #x, DEP #y]",
    "{": "a pattern has no braces; it looks like `type[FEATURE value], type[...] unless type[...]`",
    "=": "a value follows its feature after a space, as in [FEATURE value]",
    "'": 'write a string in double quotes, as in "text"',
    "|": "write ; between alternatives",
}
"""Hints for the signs that Grew and other tools have in their patterns."""


def parse_pattern(source: Source, signature: Signature) -> syntax.Side:
    """Return the syntax tree of a pattern. Raises `ReadError`."""
    from tfs.language.parser import parse_side  # importing Lark takes a while

    check_nesting(source, signature.limits)
    side = parse_side(source)
    first = side.relations[0]
    if len(side.relations) == 1 and isinstance(first, syntax.List) and first.items:
        side.relations = first.items
    for relation in side.relations:
        if isinstance(relation, syntax.Value | syntax.List):
            hint = "a string, a number or a list is the value of a feature, as in [FEATURE value]"
            raise ReadError(Diagnostic("expected a relation", source.at(relation.at), hint))
    return _with_predicates(side, signature)


def terms_of(side: syntax.Side) -> list[syntax.Term]:
    return [*side.relations, *filter(None, (side.conditions, side.exceptions)), *(side.where or ())]


def warn_of_quoted_values(source: Source, signature: Signature) -> None:
    """Log a warning for a string such as that in `[UPOS "VERB"]`, with which a pattern matches no word."""
    if "upos" in signature.features and re.search(r'(?i)(?<!lemma)(?<!form)(?<!\s)\s*"\w+"', source.text):
        from tfs.semantics.ud.quoted_values import quoted_values  # importing takes a while

        for warning in quoted_values(signature, [source]):
            logging.getLogger("tfs.search").warning("%s", warning)


def with_hint(diagnostic: Diagnostic, signature: Signature) -> Diagnostic:
    """Give an error in a pattern a hint, if the error is one that newcomers often make."""
    if diagnostic.position is None:
        return diagnostic
    text, offset, hint = diagnostic.position.source.text, diagnostic.position.offset, diagnostic.hint
    if re.match("=>|->|<-|<=>", text[offset:]):
        hint = "a pattern is only the source side of a rule; `tfs transfer` applies whole rules"
    elif diagnostic.message.startswith("unknown type") and (word := re.match(r"[\w-]+", text[offset:])):
        if _takes_string(text[:offset], signature):
            hint = f"write the string as {quote(word[0])}; in a shell, put the whole pattern in single quotes"
        elif hint is None and "pred" in signature.features and not text[:offset].strip():
            hint = f"a predicate that the grammar does not declare is written [PRED {quote(word[0])}]"
    elif diagnostic.message.startswith("unexpected"):
        usual = "a pattern looks like `type[FEATURE value, FEATURE #tag], type[...] if type[...] unless type[...]`"
        hint = next((said for sign, said in _OTHER_NOTATIONS.items() if text.startswith(sign, offset)), hint or usual)
    return evolve(diagnostic, hint=hint)


def _takes_string(before: str, signature: Signature) -> bool:
    """Tell whether a text ends in a feature whose values are all strings."""
    name = re.search(r"([\w-]+)\s+~?$", before[-200:])
    if (feature := signature.features.get(name[1].lower()) if name else None) is None:
        return False
    with signature.workspace(dormant=True) as workspace:
        value = workspace.descend(workspace.create(0), feature)
        return value >= 0 and workspace.type_of(value) == signature.hierarchy.string


def _with_predicates(side: syntax.Side, signature: Signature) -> syntax.Side:
    """Return a pattern in which each predicate that stands for a relation is where the grammar keeps it."""

    def rewritten(term: syntax.Term, depth: int = 0) -> syntax.Term:
        if isinstance(term, syntax.Named):
            return _dependency(term, signature) if ":" in term.text else _predication(term, signature)
        if isinstance(term, syntax.Conditions) and depth < _DEEPEST:
            return replace(term, alternatives=[[rewritten(t, depth + 1) for t in terms] for terms in term.alternatives])
        if isinstance(term, syntax.Compound) and depth < _DEEPEST:
            operands = [rewritten(operand, depth + 1) for operand in term.operands]
            return replace(term, operands=operands, depth=term.depth if all(part.depth for part in operands) else 0)
        return term

    conditions, exceptions = (part and rewritten(part) for part in (side.conditions, side.exceptions))
    return syntax.Side(list(map(rewritten, side.relations)), conditions, exceptions, side.where)


def _dependency(name: syntax.Named, signature: Signature) -> syntax.Term:
    """Return the term for a label with a colon."""
    if "subtype" not in signature.features or signature.hierarchy.homonyms(name.text):
        return name
    base, _, subtype = name.text.partition(":")
    operands = [replace(name, text=base), _matrix("subtype", syntax.Value(subtype, name.at))]
    return syntax.Compound("&", operands, name.at, 0)


def _predication(name: syntax.Named, signature: Signature) -> syntax.Term:
    """Return the term for a relation of an MRS with the predicate `name`, or the name itself if it is no predicate."""
    hierarchy, bare, is_native = signature.hierarchy, name.text.removesuffix("_rel"), signature.mrs_codec.is_native
    if "pred" not in signature.features or not (is_native or hierarchy.homonyms("undeclared_relation")):
        return name
    spellings = [bare, f"{bare}_rel"]
    types = [found for spelling in spellings for found in hierarchy.homonyms(spelling)]
    if types and not is_native:
        return name if hierarchy.homonyms(name.text) else replace(name, text=types[0].text)
    # A name such as `sg` or a misspelt `qeqq` is no predicate. A type that has features is a type of relations.
    looks_like_predicate = "_" in name.text or hierarchy.homonyms(f"{bare}_rel")
    if not looks_like_predicate or any(signature.appropriate(hierarchy.types[found]) for found in types):
        return name
    values: list[syntax.Term] = [syntax.Named(found.text, None, name.at) for found in types]
    values += [syntax.Value(spelling, name.at) for spelling in (spellings if is_native else [bare])]
    return syntax.Compound(";", [_matrix("pred", value) for value in values], name.at, 0)


def _matrix(feature: str, value: syntax.Term) -> syntax.Term:
    return syntax.Matrix([syntax.Pair([syntax.Word(feature, value.at)], value)], value.at)
