"""The views of a report, one at a time, for notebooks and other pages."""

from __future__ import annotations

from tfs.arguments import checks_arguments
from tfs.report.accounts import account_of
from tfs.report.matrices import matrix
from tfs.report.rendering import render
from tfs.semantics.representation import Representation
from tfs.structure.structure import FeatureStructure
from tfs.transfer.results import Result
from tfs.translate.results import Translation, TranslationError


@checks_arguments
def fragment(subject: FeatureStructure | Representation | Result | Translation | TranslationError) -> str:
    """What a notebook shows for the subject: one HTML element with its own style and script.

    >>> import tfs
    >>> from tfs.report import fragment
    >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
    >>> fragment(g.term("[L #x & sg, R #x]")).count('data-tag="1"')
    2
    """
    if isinstance(subject, FeatureStructure | Representation):
        view = matrix(subject)
    else:
        view = render("account.html", account=account_of(subject))
    return str(render("notebook.html", sections=[view]))
