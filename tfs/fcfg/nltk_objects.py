"""All that an `.fcfg` grammar needs NLTK for: reducing lambda terms, and making NLTK's own labels."""

from __future__ import annotations

import functools
import importlib.util
from collections.abc import Mapping
from typing import Any

from tfs.errors import Diagnostic, Position, ReadError
from tfs.extras import require_nltk
from tfs.fcfg.values import (
    CATEGORY,
    SLASH,
    Collection,
    Complex,
    LambdaTerm,
    Structure,
    Value,
    ValueList,
    Variable,
    format_value,
)

_TERMS_REMEMBERED = 4096


@functools.cache
def has_nltk() -> bool:
    return importlib.util.find_spec("nltk") is not None


class Logic:
    """Evaluates the lambda terms of one grammar, given with their positions. If one has `DRS(`, all are read as DRT."""

    def __init__(self, terms: Mapping[str, Position]) -> None:
        self._terms, self._is_drt = terms, any("DRS(" in text for text in terms)
        self._parsed = functools.lru_cache(_TERMS_REMEMBERED)(self._parse)
        self.expression = functools.lru_cache(_TERMS_REMEMBERED)(self._reduce)
        """Gives NLTK's expression for a term, after beta reduction. Raises `tfs.ReadError`."""

    def text(self, term: LambdaTerm) -> str:
        """Return the text of a term, which is reduced only if NLTK is installed."""
        return str(self.expression(term)) if has_nltk() else term.unreduced()

    def faults(self) -> list[Diagnostic]:
        """Return an error for each term that NLTK cannot read, if NLTK is installed."""
        found: list[Diagnostic] = []
        for text in self._terms if has_nltk() else ():
            try:
                self._parsed(text)
            except ReadError as error:
                found += error.diagnostics
        return found

    def _parse(self, text: str) -> Any:
        """Read a term with its variables numbered, so that no argument can have a variable of the same name."""
        nltk, term = require_nltk("reducing lambda terms"), LambdaTerm.of(text)
        parser = nltk.sem.drt.DrtParser() if self._is_drt else nltk.sem.logic.LogicParser()
        try:
            return parser.parse(term.filled(f"?{number}" for number in range(len(term.arguments))))
        except nltk.sem.logic.LogicalExpressionException as error:
            reason = str(error).partition("\n")[0]
            raise ReadError(Diagnostic(f"NLTK cannot read this lambda term: {reason}", self._terms.get(text))) from None

    def _reduce(self, term: LambdaTerm) -> Any:
        expression, logic = self._parsed(term.text), require_nltk("reducing lambda terms").sem.logic
        for number, argument in enumerate(term.arguments):
            if isinstance(argument, LambdaTerm):
                value = self.expression(argument)
            elif isinstance(argument, Variable):
                value = expression.make_VariableExpression(logic.Variable(argument.name))
            else:
                message = f"a variable of this lambda term has the value {format_value(argument)}, which is no term"
                raise ReadError(Diagnostic(message, self._terms.get(term.text), "write that value between < and >"))
            expression = expression.replace(logic.Variable(f"?{number}"), value, alpha_convert=True)
        return expression.simplify()

    def nltk_label(self, category: Structure) -> Any:
        """Return a category as a frozen `nltk.grammar.FeatStructNonterminal`."""
        nltk = require_nltk("to_nltk")
        module, made = nltk.featstruct, dict[Complex, Any]()
        special = {CATEGORY: module.TYPE, SLASH: module.SLASH}

        def convert(value: Value) -> Any:
            if isinstance(value, Complex):
                if value not in made and isinstance(value, ValueList):
                    made[value] = module.FeatList()
                    made[value].extend(map(convert, value.items))
                elif value not in made and isinstance(value, Structure):
                    made[value] = nltk.grammar.FeatStructNonterminal()
                    dict.update(made[value], {special.get(f, f): convert(v) for f, v in value.features.items()})
                return made[value]
            if isinstance(value, Collection):
                tuples = module.FeatureValueConcat if value.is_sum else module.FeatureValueTuple
                sets = module.FeatureValueUnion if value.is_sum else module.FeatureValueSet
                return (sets if value.is_set else tuples)(list(map(convert, value.items)))
            if isinstance(value, LambdaTerm):
                return self.expression(value)
            return nltk.sem.logic.Variable(value.name) if isinstance(value, Variable) else value

        label = convert(category)
        label.freeze()
        return label
