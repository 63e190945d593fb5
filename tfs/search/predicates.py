"""Lets a pattern name a relation of an MRS by its predicate, although the grammar has no such type of relation.

A TDL grammar keeps a predicate as the value of PRED, and so does `hierarchy/mrs` for an undeclared predicate. The
pattern `_dog_n_1[ARG0 #x]` is therefore read as `[PRED "_dog_n_1", ARG0 #x]`, in each spelling of the predicate.
"""

from __future__ import annotations

from dataclasses import replace

from tfs.language import syntax
from tfs.structure.signature import Signature

_DEEPEST = 20
"""Predicates are looked for below this many operators and parentheses."""


def with_predicates(side: syntax.Side, signature: Signature) -> syntax.Side:
    """Return a pattern in which each predicate that stands for a relation has become the value of PRED."""
    if "pred" not in signature.features:
        return side

    def rewritten(term: syntax.Term, depth: int = 0) -> syntax.Term:
        if isinstance(term, syntax.Named):
            return _relation(term, signature)
        if isinstance(term, syntax.Conditions) and depth < _DEEPEST:
            return replace(term, alternatives=[[rewritten(t, depth + 1) for t in terms] for terms in term.alternatives])
        if isinstance(term, syntax.Compound) and depth < _DEEPEST:
            operands = [rewritten(operand, depth + 1) for operand in term.operands]
            return replace(term, operands=operands, depth=term.depth if all(part.depth for part in operands) else 0)
        return term

    conditions, exceptions = (part and rewritten(part) for part in (side.conditions, side.exceptions))
    return syntax.Side(list(map(rewritten, side.relations)), conditions, exceptions, side.where)


def _relation(name: syntax.Named, signature: Signature) -> syntax.Term:
    """Return the term for a relation with the predicate `name`, or the name itself if it is no predicate."""
    hierarchy, bare = signature.hierarchy, name.text.removesuffix("_rel")
    is_native = signature.mrs_codec.is_native
    spellings = [bare, f"{bare}_rel"]
    types = [found for spelling in spellings for found in hierarchy.homonyms(spelling)]
    if not is_native and (types or not hierarchy.homonyms("undeclared_relation")):
        return replace(name, text=types[0].text) if types and not hierarchy.homonyms(name.text) else name
    # A name such as `sg` or a misspelt `qeqq` is no predicate. A type that has features is a type of relations.
    looks_like_predicate = "_" in name.text or hierarchy.homonyms(f"{bare}_rel")
    if not looks_like_predicate or any(signature.appropriate(hierarchy.types[found]) for found in types):
        return name
    values: list[syntax.Term] = [syntax.Named(found.text, None, name.at) for found in types]
    values += [syntax.Value(spelling, name.at) for spelling in (spellings if is_native else [bare])]
    matrices: list[syntax.Term] = [
        syntax.Matrix([syntax.Pair([syntax.Word("pred", name.at)], value)], name.at) for value in values
    ]
    return syntax.Compound(";", matrices, name.at, 0)
