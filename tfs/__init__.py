"""Typed feature structures, and semantic transfer built on them.

>>> import tfs
>>> g = tfs.loads("num = sg | pl.  per = first | third.  agr :: [NUM num, PER per].")
>>> print(g.term("[NUM sg]") & g.term("[PER third]"))
agr[NUM sg, PER third]
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from tfs.load import load, loads
from tfs.translate import translate
from tfs.version import VERSION as __version__

if TYPE_CHECKING:
    from tfs import batch, delphin, draw, strategies
    from tfs.errors import (
        Diagnostic,
        Error,
        GrammarError,
        LimitError,
        NotFoundError,
        Position,
        ReadError,
        UnificationError,
    )
    from tfs.grammar.generation.generator import GenerationError
    from tfs.grammar.parsing.parser import ParseError
    from tfs.grammar.trees import Parse, Sentence, Tree
    from tfs.limits import Limits
    from tfs.load.grammar import Grammar
    from tfs.logic.solver import Event
    from tfs.pipeline.results import Segment, Translation, TranslationError
    from tfs.semantics.representation import Representation
    from tfs.structure.structure import FeatureStructure, generalize, unify
    from tfs.structure.types import Type
    from tfs.transfer.results import Problem, Result, Step
    from tfs.translate.pipeline import Translator
    from tfs.workbench.check import Finding

__all__ = [
    "Diagnostic",
    "Error",
    "Event",
    "FeatureStructure",
    "Finding",
    "GenerationError",
    "Grammar",
    "GrammarError",
    "LimitError",
    "Limits",
    "NotFoundError",
    "Parse",
    "ParseError",
    "Position",
    "Problem",
    "ReadError",
    "Representation",
    "Result",
    "Segment",
    "Sentence",
    "Step",
    "Translation",
    "TranslationError",
    "Translator",
    "Tree",
    "Type",
    "UnificationError",
    "__version__",
    "batch",
    "delphin",
    "draw",
    "generalize",
    "load",
    "loads",
    "strategies",
    "translate",
    "unify",
]

# Each name is imported when it is first used, so that `import tfs` and `tfs --help` stay quick.
_HOMES = {
    "errors": "Diagnostic Error GrammarError LimitError NotFoundError Position ReadError UnificationError",
    "grammar.generation.generator": "GenerationError",
    "grammar.parsing.parser": "ParseError",
    "grammar.trees": "Parse Sentence Tree",
    "limits": "Limits",
    "load.grammar": "Grammar",
    "logic.solver": "Event",
    "semantics.representation": "Representation",
    "structure.structure": "FeatureStructure generalize unify",
    "structure.types": "Type",
    "transfer.results": "Problem Result Step",
    "translate.pipeline": "Translator",
    "pipeline.results": "Segment Translation TranslationError",
    "workbench.check": "Finding",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("batch", "delphin", "draw", "strategies"):
            return importlib.import_module(f"tfs.{name}")
        for module, names in _HOMES.items():
            if name in names.split():
                value = globals()[name] = getattr(importlib.import_module(f"tfs.{module}"), name)
                return value
        raise AttributeError(f"module 'tfs' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
