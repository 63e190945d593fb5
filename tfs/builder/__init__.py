"""Grammars that are built from Python values and `attrs` classes, and can be saved as `.tfs` files.

>>> from tfs.builder import GrammarBuilder
>>> b = GrammarBuilder()
>>> b.partition("num", ["sg", "pl"])
>>> b.constraint("agr", {"NUM": "num"})
>>> print(b.compile().term("[NUM ~sg]"))
agr[NUM pl]
"""

from tfs.builder.classes import Classes
from tfs.builder.grammar import GrammarBuilder
from tfs.builder.sections import Declarations, Rules
from tfs.builder.values import AllOf, AnyOf, Call, Changed, Default, Name, Not, String

__all__ = [
    "AllOf",
    "AnyOf",
    "Call",
    "Changed",
    "Classes",
    "Declarations",
    "Default",
    "GrammarBuilder",
    "Name",
    "Not",
    "Rules",
    "String",
]
