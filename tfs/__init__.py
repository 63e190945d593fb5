"""Typed feature structures, and semantic transfer built on them.

Grammars, structures and representations are immutable, and can be pickled. Threads can share a grammar, and several
grammars can be used side by side. `tfs.__version__` is the version as a string.

>>> import tfs
>>> g = tfs.loads("num = sg | pl.  per = first | third.  agr :: [NUM num, PER per].")
>>> print(g.term("[NUM sg]") & g.term("[PER third]"))
agr[NUM sg, PER third]
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from tfs.load import load as load
from tfs.load import loads as loads
from tfs.translate import translate as translate
from tfs.version import VERSION

if TYPE_CHECKING:
    from tfs import batch as batch
    from tfs import builder as builder
    from tfs import delphin as delphin
    from tfs import draw as draw
    from tfs import strategies as strategies
    from tfs.errors import DataError as DataError
    from tfs.errors import Diagnostic as Diagnostic
    from tfs.errors import Error as Error
    from tfs.errors import GrammarError as GrammarError
    from tfs.errors import LimitError as LimitError
    from tfs.errors import NotFoundError as NotFoundError
    from tfs.errors import Position as Position
    from tfs.errors import ReadError as ReadError
    from tfs.errors import UnificationError as UnificationError
    from tfs.grammar.generation.generator import GenerationError as GenerationError
    from tfs.grammar.parsing.parser import ParseError as ParseError
    from tfs.grammar.trees import Parse as Parse
    from tfs.grammar.trees import Sentence as Sentence
    from tfs.grammar.trees import Tree as Tree
    from tfs.limits import Limits as Limits
    from tfs.load.grammar import Grammar as Grammar
    from tfs.logic.defaults.unification import default_unify as default_unify
    from tfs.logic.functions import Solution as Solution
    from tfs.logic.functions import relation as relation
    from tfs.logic.propagation import Event as Event
    from tfs.pipeline.results import Segment as Segment
    from tfs.pipeline.results import Translation as Translation
    from tfs.pipeline.results import TranslationError as TranslationError
    from tfs.ranking.model import Model as Model
    from tfs.search.match import Match as Match
    from tfs.semantics.representation import Representation as Representation
    from tfs.structure.identity import NodeId as NodeId
    from tfs.structure.structure import FeatureStructure as FeatureStructure
    from tfs.structure.structure import from_nltk as from_nltk
    from tfs.structure.structure import generalize as generalize
    from tfs.structure.structure import unify as unify
    from tfs.structure.types import Type as Type
    from tfs.structure.values import Variable as Variable
    from tfs.training.learning import Training as Training
    from tfs.training.learning import train as train
    from tfs.transfer.results import Problem as Problem
    from tfs.transfer.results import Result as Result
    from tfs.transfer.results import Step as Step
    from tfs.translate.pipeline import Translator as Translator
    from tfs.workbench.check import Finding as Finding

__version__ = VERSION

# Each name is imported when it is first used, so that `import tfs` and `tfs --help` stay quick.
_HOMES = {
    "errors": "DataError Diagnostic Error GrammarError LimitError NotFoundError Position ReadError UnificationError",
    "grammar.generation.generator": "GenerationError",
    "grammar.parsing.parser": "ParseError",
    "grammar.trees": "Parse Sentence Tree",
    "limits": "Limits",
    "load.grammar": "Grammar",
    "logic.functions": "Solution relation",
    "logic.defaults.unification": "default_unify",
    "logic.propagation": "Event",
    "ranking.model": "Model",
    "search.match": "Match",
    "semantics.representation": "Representation",
    "structure.identity": "NodeId",
    "structure.structure": "FeatureStructure from_nltk generalize unify",
    "structure.types": "Type",
    "structure.values": "Variable",
    "training.learning": "Training train",
    "transfer.results": "Problem Result Step",
    "translate.pipeline": "Translator",
    "pipeline.results": "Segment Translation TranslationError",
    "workbench.check": "Finding",
}
_SUBPACKAGES = ("batch", "builder", "delphin", "draw", "strategies")

if not TYPE_CHECKING:
    __all__ = ["__version__", "load", "loads", "translate", *_SUBPACKAGES, *" ".join(_HOMES.values()).split()]

    def __getattr__(name: str) -> Any:
        if name in _SUBPACKAGES:
            return importlib.import_module(f"tfs.{name}")
        for module, names in _HOMES.items():
            if name in names.split():
                value = globals()[name] = getattr(importlib.import_module(f"tfs.{module}"), name)
                return value
        raise AttributeError(f"module 'tfs' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(__all__)
